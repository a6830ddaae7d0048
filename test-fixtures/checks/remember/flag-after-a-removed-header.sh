# An object that was remade because a header of its dependency file was gone is remade for a new flag too.
printf '#include "old.h"\n' >a.c; touch old.h; printf 'a.o: a.c ; cc -MD -MP $(F) -c a.c\n-include a.d\n' >Makefile
must make --remember; sleep .05; rm old.h; echo >a.c; must make --remember
must says 'DNEW' make --remember F=-DNEW
