# Another checkout hits, unless the result depends on the path.
# Needs: cc
mkdir one; cd one; echo 'int n;' | tee plain.c debug.c
printf 'CPPFLAGS = -I$(CURDIR)\ndebug.o: CFLAGS = -g\nall: plain.o debug.o sum\nsum: ; pwd | cksum >$@\n' >Makefile; cp -r . ../two
must make --cache; cd ../two; must says '1 hit, 2 misses' make --cache
must says "path of the checkout.*debug.o" make --explain-last debug.o
[[ $(<sum) == $(pwd | cksum) ]]
