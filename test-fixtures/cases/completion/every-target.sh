# --list=all names every target that a shell should offer, in every dialect.
printf 'all: x.o\nx.o: x.h\n\tcc\n.c.o:\n\tcc\n.PHONY: all\n../up:\n' > Makefile
for dialect in gnu bsd plus; do make --dialect=$dialect --list=all 2>&1 | xargs; done
