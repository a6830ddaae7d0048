# A sub-make is not followed for a target that it has never made. Once it has, it runs once more.
printf 'lib: ; $(MAKE) -f sub.mk\n' >Makefile; printf 'all: ; if test -e on; then cp in lib; fi\n' >sub.mk; echo 1 >in
must make --remember; touch on; must make --remember
for text in 2 3; do echo $text >in; must make --remember; must test "$(<lib)" = $text; done
says 'up to date' make --remember
