# The cache keeps within its size, and drops what was used longest ago.
printf 'f%%: ; yes $@ | head -c 100000 >$@\n' >Makefile; export MEMAKE_CACHE_SIZE=500K
for name in f1 f2 f3 f4 f5 f6 f7 f8; do must make --cache $name; rm -f f1; sleep .02; must says '1 hit' make --cache f1; done
must test $(($(find ~/.cache/memake/cache-1 -type f -printf '%k+')0)) -le 500
rm f2; says '1 miss' make --cache f2
