# A file that the recipe writes with > keeps the mode that it has, as in a plain build.
echo 'o: ; echo a >private; touch $@' >Makefile
must make --cache; rm o; chmod 600 private; must make --cache; must test "$(stat -c %a private)" = 600
rm o private; must make --cache; test "$(stat -c %a private)" = "$(stat -c %a o)"
