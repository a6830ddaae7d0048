# A stored file that is damaged or gone is a miss, and is stored again.
printf 'out: in ; cp in $@\n' >Makefile; echo 1 >in; must make --cache
for damage in 'sed -i s/1/2/' rm; do
  rm out; find ~/.cache/memake/cache-1/blobs -type f -exec $damage {} +
  must says '1 miss' make --cache; must test "$(<out)" = 1
  rm out; must says '1 hit' make --cache
done
