touch a.c b.cpp c.c main.c
cat > Makefile <<'EOF'
CXX = ./own-compiler
.PHONY: all
all:: a.lo b.o prog
	touch ran
all:: c.c
	sh -c 'env X=1 distcc arm-none-eabi-gcc-12.1 -include a.c -c $< -oc.o'
all::
	cc -MM a.c; cc -E a.c; install -c a.c /tmp; echo cc -c a.c; cc -o linked a.o
	while ! test -f ran; do sleep 1; done; $(MAKE) all
a.lo: a.c
	/bin/sh ./libtool --silent --tag CC --mode=compile gcc -prefer-pic -c -o $@ $<
prog: main.c a.c
	cc $^ -o $@
EOF
make --compile-commands; echo "status $?"
tr -d ' \n' < compile_commands.json | sed 's/},/&\n/g'; echo
ls
