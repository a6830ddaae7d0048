# A rule that has never run does not overwrite what another has just made, whatever its own commands are now.
mkdir lib prog; printf '.PHONY: all\nall: ; $(MAKE) -sC lib; $(MAKE) -sC prog\n' >Makefile; echo src >lib/x.c
printf 'l.a: x.c; echo lib $(F) >x.o; cp x.o l.a\n' >lib/Makefile
printf 'p: ../lib/x.o; cp $< p\n%%.o: %%.c; echo prog $(F) >$@\n' >prog/Makefile
must make --remember F=1; must make --remember F=2; must test "$(<prog/p)" = 'lib 2'
# Nor does it after a touch, for which the other recipe is spared.
sleep .05; touch lib/x.c; must make --remember F=2; test "$(<prog/p)" = 'lib 2'
