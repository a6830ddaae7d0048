# A recipe with a file as its target starts its sub-make again once something that this has made is gone.
mkdir sub; echo 1 >sub/in; printf 'lib: a.o ; cp a.o lib\na.o: in ; cp in a.o\n' >sub/Makefile
echo 'sub/lib: ; $(MAKE) -C sub' >Makefile
must make --remember; must not says Entering make --remember
rm sub/a.o; must make --remember; must test -e sub/a.o; must not says Entering make --remember
