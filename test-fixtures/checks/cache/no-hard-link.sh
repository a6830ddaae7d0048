# A restored file can be changed without harm to the cache.
printf 'out: ; echo 1 >$@\n' >Makefile
must make --cache; rm out; must make --cache; echo 2 >>out; rm out
must says '1 hit' make --cache
[[ $(<out) == 1 ]]
