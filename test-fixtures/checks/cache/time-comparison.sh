# A recipe that compares times itself, as FORCE rules do, is not restored when the times have turned round.
touch -d 2005-01-01 b; touch a; echo 'o: ; if test a -nt b; then echo new; else echo old; fi >$@' >Makefile
must make --cache; rm o; touch -d 2001-01-01 a; must make --cache; must test "$(<o)" = old
