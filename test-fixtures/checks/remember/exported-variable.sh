# What a makefile exports counts, also for a sub-make, and so does what a command names. Other variables do not.
mkdir sub; echo 'echo $MODE' >sub/script; printf 'export MODE\nall: ; $(MAKE) -s -C sub\n' >Makefile
printf 'all: a b\na: ; sh script >$@; echo ran a\nb: ; echo $${NAMED} >$@; echo ran b\n' >sub/Makefile
must env MODE=1 make --remember
must not says ran env MODE=1 OTHER=1 make --remember -j2 MORE=1
must says 'ran a' env MODE=2 make --remember; must test "$(<sub/a)" = 2
[[ $(MODE=2 NAMED=1 make -s --remember) == 'ran b' ]]
