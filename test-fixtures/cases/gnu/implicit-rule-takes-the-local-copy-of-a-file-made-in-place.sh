# GPATH keeps p.c in v, but its recipe writes it here.
mkdir v; touch -t 202001010001 v/p.c; touch -t 202001010002 v/p.y
cat > Makefile <<'EOF'
VPATH = v
GPATH = v
all: p.c p.o
p.c: p.y ; @touch p.c
%.o: %.c ; @echo compile $<
EOF
make -r
