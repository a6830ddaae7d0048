# A recipe that found its input empty is not spared when there is some.
printf 'o: a; cat >$@\n' >Makefile; echo >a; echo 2 >input
must make --remember </dev/null; sleep .05; touch a; must make --remember <input; test "$(<o)" = 2
