# The value of an option is never one of memake's own options, whichever way the dialect is chosen.
printf '%s\n' '--lint = a value' 'all:' '	@echo made' > Makefile
make -V --lint
make -rV --lint
make -V --dialect=gnu
MAKE_DIALECT= make --dialect=bsd -V --lint
make -VC --explain | head -1
