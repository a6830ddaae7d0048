# Once p.c has been made here, the name no longer leads to the file that was found in v.
mkdir v; touch v/p.c p.y
cat > Makefile <<'EOF'
VPATH = v
all: p.c p.o
%.c: %.y ; touch $@
%.o: %.c ; @echo compile $<
EOF
make -r -B
