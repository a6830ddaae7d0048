# How hard the compiler tries.
LEVEL = 2
CFLAGS = -Wall -O$(LEVEL)
