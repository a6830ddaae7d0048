# The manual's depend target, writing into the makefile and into a file of its own, with the shipped make.conf.
mkdir include app
cd app
cp "${0%/*}/../../../docs/make.conf" .
echo '#define BASE 1' > ../include/common.h
echo 'int two(void);' > two.h
touch trace.h
printf '#include "two.h"\n#ifdef DEBUG\n#include "trace.h"\n#endif\nint main(void) { return two(); }\n' > one.c
printf '#include "two.h"\n#include <common.h>\nint two(void) { return BASE; }\n' > two.c
cat > Makefile <<'EOF'
SRCS   = one.c two.c
CFLAGS = -Wall -DDEBUG -I../include
one : $(SRCS:.c=.o)
depend :
    makedepend $(WHERE) -- $(CFLAGS) $(SRCS)
-include makefile.dep
EOF
cp Makefile pristine
for where in '' -fmakefile.dep; do
  cp pristine Makefile
  make -s depend WHERE=$where
  make -s depend WHERE=$where
  grep -s '\.h' Makefile makefile.dep
  make -s
  touch -d 2020-01-01 *.c *.h *.o one
  echo "#define BASE ${#where}" > ../include/common.h
  make
  ./one
  echo "exit $?"
done
