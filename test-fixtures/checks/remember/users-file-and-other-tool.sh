# A file that the user has edited is not overwritten because PATH leads to another, older `cp`.
echo default >config.def.h; printf 'config.h: config.def.h\n\tcp config.def.h $@\n' >Makefile
mkdir ../bin; printf '#!/bin/sh\nexec /bin/cp "$@"\n' >../bin/cp; chmod +x ../bin/cp; touch -d 2020-01-01 ../bin/cp
must make --remember; sleep .05; echo mine >config.h; PATH=$HOME/bin:$PATH must make --remember; must grep -q mine config.h
