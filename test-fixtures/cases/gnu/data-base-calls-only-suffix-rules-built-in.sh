echo 'all: ; @:' > Makefile
make -p > printed
for name in .SUFFIXES .c .c.o; do echo "$name $(sed -n "/^$name:/,/^\$/p" printed | grep -c 'Builtin rule')"; done
