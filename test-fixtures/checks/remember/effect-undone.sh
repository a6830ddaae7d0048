# A recipe is not spared once a file that it has removed is back, or one that it adds to is gone.
printf 'stamp: a; rm -f junk; cat a >>log; touch stamp\n' >Makefile; echo 1 >a
again() { sleep .05; touch a; must make --remember; }
must make --remember; again; must test "$(<log)" = 1
touch junk; again; must test ! -e junk
rm log; must says 'up to date' make --remember; again; test -e log
