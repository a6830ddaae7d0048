# A recipe that fills a folder only if it is missing does not overwrite the user's files there.
echo default >def; echo 'o: ; test -d conf || { mkdir conf; cp def conf/x; }; touch $@' >Makefile
must make --cache; rm o; echo mine >conf/x; must make --cache; must test "$(<conf/x)" = mine
