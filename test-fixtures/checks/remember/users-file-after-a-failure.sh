# A file that the user has put in place after the recipe failed is kept.
printf 'data.tgz:\n\tfalse >$@\n' >Makefile
make --remember; sleep .05; echo mine >data.tgz; make --remember; must grep -q mine data.tgz
