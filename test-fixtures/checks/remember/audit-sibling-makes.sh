# The side output of a prerequisite is no finding, whichever make has made it. A built-in rule's finding names the folder.
# Needs: cc
mkdir s t; printf '.PHONY: all\nall: ; $(MAKE) -sC s; $(MAKE) -sC t\n' >Makefile
printf 'l.la: ; echo >l.so; touch l.la\n' >s/Makefile; printf 'p: ../s/l.la a.o; cp ../s/l.so p\n' >t/Makefile
echo '#include "h.h"' >t/a.c; echo >t/h.h
make --audit >../report; must grep "^built-in rule in 't': missing prerequisite" ../report; grep '1 finding' ../report
