# A file that the user has edited is not overwritten because the program that copied it was upgraded.
echo default >config.def.h; printf 'config.h: config.def.h\n\tcp config.def.h $@\n' >Makefile
mkdir ../bin; cp /bin/cp ../bin; PATH=$HOME/bin:$PATH
must make --remember; sleep .05; echo mine >config.h; sleep .05; echo >>../bin/cp; must make --remember; must grep -q mine config.h
