# Rules are ruled out for a whole folder and extension at once. One file among many may still have a rule.
mkdir src obj
for n in $(seq 150); do touch obj/f$n.d obj/f$n.o src/f$n.c; done
sleep 0.05; touch src/f149.d.c
printf '%s\n' 'all: $(wildcard obj/*.d)' 'obj/%.o: src/%.c ; @echo compile $<' '%: %.o ; @echo link $@' > Makefile
make
