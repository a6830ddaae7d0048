printf '%s\n' 'vpath %.c .' 'vpath %.h . include' 'all: ;' > Makefile
make -p | grep '^vpath'
