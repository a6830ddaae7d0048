# A goal given with -o is "up to date" if it has a recipe. Under -q, each target of a group is asked on its own.
printf '%s\n' 'all: a b' 'a b &: ; @echo $@' > Makefile
make -o a a; make -q -k --trace
