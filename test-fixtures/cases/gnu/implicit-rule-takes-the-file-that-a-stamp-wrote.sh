mkdir v; touch -t 202001010001 v/p.c; touch -t 202001010002 v/p.y; touch -t 202001010003 v/p.o
cat > Makefile <<'EOF'
VPATH = v
all: p.c p.o
%.o: %.c ; @echo compile $<
p.c: stamp
stamp: p.y ; @touch p.c $@
EOF
make -r
