# With N folders and 2N pattern rules, the work is not cubic.
# Needs: valgrind
tree() {
  for i in $(seq "$1"); do
    mkdir "d$i"; : >"d$i/f.c"
    printf 'all: d%d/f.v%d.o\n%%.v%d.o: %%.c ; @true\n%%.v%d.o: %%.cpp ; @true\n' "$i" "$i" "$i" "$i"
  done >Makefile
}
grows_at_most 16 work 60 make -n
