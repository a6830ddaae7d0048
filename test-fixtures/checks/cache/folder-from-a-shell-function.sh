# A target whose folder a $(shell) of its recipe makes is restored, though the folder is there by the time of the lookup.
echo 1 >in; echo 'a/b/o: in ; $(shell mkdir -p $(@D))cp in $@' >Makefile
must make --cache; rm -r a; must says '1 hit' make --cache; must cmp in a/b/o
