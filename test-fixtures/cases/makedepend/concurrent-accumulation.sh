# Runs with -a that overlap, as under make -j, lose no rule.
for n in $(seq 12); do
  touch s$n.c
  makedepend -a -c -fdeps s$n.c &
done
wait
grep -c ' : ' deps
