# Of two newer prerequisites, the reason names the one that has changed.
printf 'app: a.o b.o; cat $^ >$@\n%%.o: %%.c; cp $< $@\n' >Makefile; echo 1 | tee a.c >b.c
must make --remember; sleep .05; touch a.c; echo 2 >b.c; must make --remember
says "'app': 'b.o' is remade first" make --explain-last
