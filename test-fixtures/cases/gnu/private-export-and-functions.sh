# A private variable reaches neither a $(shell) inside foreach, nor the commands of a later double-colon rule.
cat > Makefile <<'END'
all: private export V = 1
all:: ; @echo "[$$V] [$(shell echo $$V)] [$(foreach x,1,$(shell echo $$V))]"
all:: ; @echo "[$$V] $(V)"
END
make
