# `rm` fails without its file, and `rm -f` does not.
printf 'o: ; rm j && touch o\np: ; rm -f j && touch p\n' >Makefile
touch j; must make --cache o; rm o; make --cache o; must test $? = 2
touch j; must make --cache p; rm p; says '1 hit' make --cache p
