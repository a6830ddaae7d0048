# A sub-make is not followed for a target that it has never made. Once it has, it is followed from the next run on.
printf 'lib: ; $(MAKE) -f sub.mk\n' >Makefile; printf 'all: ; if test -e on; then cp in lib; fi\n' >sub.mk; echo 1 >in
must make --remember; touch on; must make --remember; test "$(<lib)" = 1
rm lib; must make --remember; echo 2 >in; must make --remember; test "$(<lib)" = 2
