# The manual's automatic update: only changed sources are scanned, and a header found that way causes a rebuild.
cp "${0%/*}/../../../docs/make.conf" .
echo 'int two(void);' > two.h
echo '#define EXTRA 2' > extra.h
printf '#include "two.h"\nint main(void) { return two(); }\n' > one.c
printf '#include "two.h"\nint two(void) { return 1; }\n' > two.c
cat > Makefile <<'EOF'
SRCS   = one.c two.c
CFLAGS = -Wall -DDEBUG
one : $(SRCS:.c=.o)

makefile.dep : $(SRCS)
    makedepend -a -f$(.TARGET) -- $(CFLAGS) $(.NEWSOURCES)

$(SRCS:.c=.o) : makefile.dep

-include makefile.dep
EOF
build() {
  make | sed 's/^gcc.* -o \([^ ]*\).*/made \1/'
  ./one
  echo "exit $?"
  touch -d 2020-01-01 *
}
build
build
printf '#include "two.h"\n#include "extra.h"\nint two(void) { return EXTRA; }\n' > two.c
build
echo '#define EXTRA 3' > extra.h
build
echo '/* the same headers */' >> one.c
build
grep : makefile.dep | sort
