# A makefile whose command is new at each reading is remade once.
printf 'NOW := $(shell echo x >>count; wc -l <count)\nall: ; @:\ninclude made.mk\nmade.mk: ; echo "# $(NOW)" >$@\n' >Makefile
must make --remember; must make --remember
[[ $(wc -l <count) == 4 ]]
