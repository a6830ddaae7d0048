# After a target is spared, a header made beside it is as fresh as the recipe would leave it, so any make agrees.
echo x >p.y; printf 'all: p.c p.h\np.c: p.y\n\tcp p.y p.c; sleep .02; cp p.y p.h\np.h: p.c\n\t@echo p.h is stale; false\n' >Makefile
must make --remember; must make -q; sleep .05; touch p.y; must make --remember; must make -q
