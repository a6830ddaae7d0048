printf '%s\n' '%.c %.h: ; @touch $*.c' 'all: parser.c' '.PHONY: parser.h' > Makefile
make -r -o parser.h 2>&1
ls
