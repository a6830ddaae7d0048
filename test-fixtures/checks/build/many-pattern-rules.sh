# With N folders and 2N pattern rules, time is not cubic.
# Needs: python3
tree() {
  for i in $(seq "$1"); do
    mkdir "d$i"; : >"d$i/f.c"
    printf 'all: d%d/f.v%d.o\n%%.v%d.o: %%.c ; @true\n%%.v%d.o: %%.cpp ; @true\n' "$i" "$i" "$i" "$i"
  done >Makefile
}
grows_at_most 16 cpu 150 make -n
