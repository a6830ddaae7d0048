# A makefile that remakes its own dependencies rebuilds just the objects that a header or a new include affects.
echo '#define N 1' > common.h
touch late.h
printf '#include "common.h"\nint main(void) { return N; }\n' > one.c
echo 'int two;' > two.c
printf '%b\n' 'SRCS = one.c two.c' 'all: $(SRCS:.c=.o)' '%.o: %.c' '\t@echo compile $<; cc -c $<' \
  'makefile.dep: $(SRCS)' '\t@echo scan $?; makedepend -a -f$@ -- -Wall $?' '-include makefile.dep' > makefile
step() { touch -t 200001010000 *; echo "change $1"; echo "$2" >> "$1"; make; }
make
step common.h ''
step two.c '#include "late.h"'
step late.h ''
