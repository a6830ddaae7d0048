# A result of `mkdir -p` serves with or without the folder. One of a `mkdir` that may fail does not.
printf 'd/o: ; mkdir -p d; echo a >$@\np: ; if mkdir e; then echo new; else echo old; fi >$@\n' >Makefile
must make --cache; rm d/o; must says '1 hit' make --cache; rm -r d; must says '1 hit' make --cache
must make --cache p; rm p; must make --cache p; test "$(<p)" = old
