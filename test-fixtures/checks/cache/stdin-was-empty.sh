# A result made with /dev/null as make's input does not serve a build that has something there.
echo 'o: ; cat >$@' >Makefile
must make --cache </dev/null; rm o; echo text >../text; must make --cache <../text; must test "$(<o)" = text
