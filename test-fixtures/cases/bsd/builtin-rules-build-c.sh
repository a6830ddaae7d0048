# The built-in sys.mk builds a C program with nothing installed.
echo 'int main(void) { return 0; }' > prog.c
make CFLAGS=-O0 prog.o prog && ./prog && echo runs
