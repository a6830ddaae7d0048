# What a recipe's $(shell) does is no part of its result: it runs before each lookup, and its output is in the commands.
printf 'o: ; $(shell mkdir -p side/deep)echo $(shell cat word) >side/deep/x; cp side/deep/x $@\n' >Makefile; echo a >word
must make --cache; rm o side/deep/x; must says '1 hit' make --cache; rm -r o side; must says '1 hit' make --cache
echo b >word; must says '0 hits' make --cache; test "$(<o)" = b
