printf '%s\n' 'MAKEFLAGS += -B' 'all: ; @echo $@' 'include part.mk' 'part.mk: ; @echo $@' > Makefile
touch all part.mk
make
make -B
