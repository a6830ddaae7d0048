# The targets of one recipe are remade together, and spared together.
printf 'all: a b\na b &: in ; cp in a; echo $(X) >b; echo ran\n' >Makefile; echo 1 >in
must make --remember; sleep .05; touch in; must not says ran make --remember; must make -q
must test "$(make -s --remember X=1)" = ran
not says ran make --remember X=1 b a
