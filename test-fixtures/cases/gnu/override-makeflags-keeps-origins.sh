# Overriding MAKEFLAGS leaves the variables of the command line as they are.
printf '%s\n' 'override MAKEFLAGS += --no-print-directory' 'all: ; @echo $(origin V)' > Makefile
make V=1
