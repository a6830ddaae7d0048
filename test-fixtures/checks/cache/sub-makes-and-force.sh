# Recipes in sub-makes are cached under -j, also those that decide for themselves. One line sums all up.
mkdir sub; echo 'all: ; $(MAKE) -C sub' >Makefile; printf 'all: a b c\na b c: FORCE ; $(if $(wildcard $@),,echo $@ >$@)\nFORCE:\n' >sub/Makefile
must make --cache -j3; rm sub/[abc]
[[ $(make --cache -j3 2>&1 | grep cache:) == *'3 hits, 0 misses'* && $(cat sub/[abc] | xargs) == 'a b c' ]]
