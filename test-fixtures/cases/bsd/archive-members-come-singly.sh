# Several members in one pair of parentheses are an error.
echo 'all: lib.a(a.o b.o)' > Makefile
make -r 2>&1
