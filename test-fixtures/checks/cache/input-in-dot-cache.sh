# An input below ~/.cache, such as a downloaded tool, counts for the cache.
mkdir -p ~/.cache/tool; echo 1 >~/.cache/tool/data; echo 'o: ; cat $(HOME)/.cache/tool/data >$@' >Makefile
must make --cache; rm o; echo 2 >~/.cache/tool/data; must make --cache; must test "$(<o)" = 2
