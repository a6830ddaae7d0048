# A conditional may end in another file than the one that began it.
echo '.if 1' > open.mk
printf '.include "open.mk"\nR = taken\n.else\nR = skipped\n.endif\n' > Makefile
make -r -V R
