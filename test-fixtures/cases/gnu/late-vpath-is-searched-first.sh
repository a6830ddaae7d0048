# A vpath line that a recipe or a second expansion evaluates goes before those of the makefiles, and can clear them.
mkdir a b
touch a/x.c b/x.c a/y.c b/y.c a/z.c
cat > Makefile <<'END'
.SECONDEXPANSION:
vpath %.c a
all: x.o second clear z.o
second: $$(eval vpath y.% b) y.o
clear: ; $(eval vpath)
%.o: %.c ; @echo $<
END
make 2>&1; echo "exit $?"
