# $? holds the newer prerequisites as ever, and what an earlier run has read for the others still counts.
printf 'lib: a b ; for f in $?; do cat $$(cat $$f) >$$f.out; done; echo $? >$@\n' >Makefile; echo x >a; echo y >b; echo 1 | tee x y z
must make --remember; sleep .05; echo z >b; must make --remember; must test "$(<lib)" = b
echo 2 >x; must make --remember
[[ $(<a.out) == 2 && $(<lib) == 'a b' ]]
