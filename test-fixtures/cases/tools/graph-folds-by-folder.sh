mkdir -p src/a src/b include
for n in $(seq 100); do touch -t 202001010000 src/a/$n.c src/b/$n.c include/$n.h; done
cat > Makefile <<'EOF'
OBJECTS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c)))
prog: $(OBJECTS)
	cc -o $@ $^
src/a/1.o src/b/1.o: $(sort $(wildcard include/*.h))
EOF
for source in src/*/*.c; do touch -t 202101010000 "${source%c}o"; done
touch -t 202101010000 prog
touch src/b/7.c
make --graph
