# With every source folder in VPATH, memory does not grow with the square of their number.
# Needs: python3
tree() {
  printf '%s\n' 'VPATH = $(wildcard src/*)' 'all: $(patsubst %.c,obj/%.o,$(notdir $(wildcard src/*/*.c)))' 'obj/%.o: %.c ; cc -c $< -o $@' >Makefile
  for i in $(seq "$1"); do mkdir -p "src/d$i"; : >"src/d$i/f$i.c"; : >"src/d$i/f$i.h"; echo "obj/f$i.o: src/d$i/f$i.h"; done >>Makefile
}
must grows_at_most 5 peak 100 make -n
# The same where the folders have no common parent.
rm -r small large
tree() {
  printf '%s\n' 'VPATH = $(wildcard d*)' 'all: $(patsubst %.c,obj/%.o,$(notdir $(wildcard d*/*.c)))' 'obj/%.o: %.c ; cc -c $< -o $@' >Makefile
  for i in $(seq "$1"); do mkdir -p "d$i"; : >"d$i/f$i.c"; : >"d$i/f$i.h"; echo "obj/f$i.o: d$i/f$i.h"; done >>Makefile
}
must grows_at_most 5 peak 100 make -n
