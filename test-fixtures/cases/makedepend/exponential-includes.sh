# Sixty headers that each include the next twice do not take 2^60 steps.
for n in $(seq 60); do
  printf '#include "h%s.h"\n' $((n + 1)) $((n + 1)) > h$n.h
done
touch h61.h
echo '#include "h1.h"' > t.c
makedepend -f- -w1 t.c 2>&1 | grep -c '\.h'
