# No makefile names p.c, so it is intermediate all the same, and p.o does not mind that it is missing.
touch -t 202001010001 p.y p.o
cat > Makefile <<'EOF'
.NOTINTERMEDIATE:
all: p.h p.o
%.c %.h: %.y ; @echo $@
%.o: %.c ; @echo $@
EOF
make -r
