printf '%s\n' '%.c %.h: ; @touch $*.c' 'all: parser.c lexer.c' '.PHONY: parser.h' > Makefile
make -r -o parser.h -o lexer.h 2>&1
