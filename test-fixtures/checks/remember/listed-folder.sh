# A new entry in a folder that the recipe lists counts, unless the build itself makes it later.
printf 'all: list later\nlist: ; cat *.txt >$@\nlater: list ; touch $@ side\n' >Makefile; echo 1 >a.txt
must make --remember; must not says 'cat|touch' make --remember
echo 2 >b.txt; must make --remember; must test "$(xargs <list)" = '1 2'
rm a.txt; must make --remember; must test "$(xargs <list)" = 2
not says 'cat|touch' make --remember
