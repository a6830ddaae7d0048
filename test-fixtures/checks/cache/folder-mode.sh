# A restored folder has the mode that the recipe gave it.
echo 'o: ; mkdir -m 700 keys; echo a >keys/x; touch $@' >Makefile
must make --cache; rm -r o keys; must make --cache; must test "$(stat -c %a keys)" = 700
echo 'p: ; chmod 700 keys; touch $@' >Makefile
must make --cache; rm p; chmod 755 keys; must make --cache; test "$(stat -c %a keys)" = 700
