# The output that the shell has opened is in the folder when a program lists it, and is not at the lookup.
echo 'o: ; ls >$@' >Makefile; must make --cache; rm o; must says '1 hit' make --cache
rm o; touch new; says '0 hits' make --cache
