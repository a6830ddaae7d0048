# -f must not name source code, as it does when the variable after it is empty.
echo '#include "table"' | tee a.c b.c Makefile.c > other.cpp
touch table a.h
ln -s a.c link
for output in a.c b.c a.h other.cpp table link Makefile.c; do
  cp $output before
  makedepend -f $output b.c 2>/dev/null
  echo "$output: $?"
  cmp $output before
done
echo 'all:' > Makefile.cpp
makedepend -f Makefile.cpp other.cpp && cat Makefile.cpp
