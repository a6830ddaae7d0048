touch t
cat > Makefile <<'EOF'
all: a.o
all: V = inherited
%.o: %.m ; @echo $@ $(V)
%.m: t ; @echo $@ $(V)
t:: ; @echo $@ $(V)
EOF
make -r 2>&1
