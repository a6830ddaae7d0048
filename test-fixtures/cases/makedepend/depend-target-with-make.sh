# "make depend" edits the makefile that is running, or a separate file for sources found through vpath.
mkdir include startup
touch include/common.h include/debug.h startup/boot.h
printf '#include <common.h>\n#ifdef DEBUG\n#include <debug.h>\n#endif\n' > main.c
echo '#include "boot.h"' > startup/boot.c
printf '%b\n' 'CFLAGS = -Wall -DDEBUG -Iinclude' 'vpath %.c startup' '-include makefile.dep' '.PHONY: depend apart' \
  'depend:' '\t@makedepend -- $(CFLAGS) main.c' \
  'apart: boot.c' '\t@makedepend -fmakefile.dep -b -I- -- $(CFLAGS) $^' > makefile
make depend apart
make depend
tail -n +9 makefile
cat makefile.dep
make -s main.o boot.o
for header in include/debug.h startup/boot.h; do
  touch -t 200001010000 * */*
  touch $header
  make -n main.o boot.o | grep -o -e '-o [a-z]*\.o'
done
