# A recipe that writes into a folder only if it is there is not restored when the folder is gone.
mkdir opt; echo 'o: ; if test -d opt; then echo a >opt/x; echo with; else echo without; fi >$@' >Makefile
must make --cache; rm -r o opt; must make --cache; must test "$(<o)" = without
