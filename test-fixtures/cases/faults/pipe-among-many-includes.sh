# Included files are read ahead, but a pipe is opened only in its turn: here, once its writer has been started.
i=0
while [ $i -lt 300 ]; do i=$((i + 1)); echo "COUNT += $i" > $i.mk; done
mkfifo pipe
cat > first.mk <<'END'
$(shell sleep 0.2; (echo 'PIPED = yes' > pipe) > /dev/null 2>&1 &)
END
cat > Makefile <<'END'
include first.mk $(wildcard [0-9]*.mk) pipe
all: ; @echo $(words $(COUNT)) $(PIPED)
END
make
