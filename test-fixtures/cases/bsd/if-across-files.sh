# A conditional may end in another file than the one that began it.
echo '.if 0' > open.mk
printf 'R = outer\n.include "open.mk"\nR = skipped\n.endif\n' > Makefile
make -r -V R
