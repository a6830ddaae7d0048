# A new name for a file is no change to it.
printf 'all: a b c\nprog: in ; cp in $@\na b c: prog ; rm -f $@; ln prog $@\n' >Makefile; echo 1 >in
must make --remember -j3; must not says 'cp|ln' make --remember
echo 2 >in; must make --remember -j3; must test "$(<c)" = 2
not says 'cp|ln' make --remember
