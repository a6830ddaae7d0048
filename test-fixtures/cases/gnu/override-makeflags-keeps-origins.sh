# Overriding MAKEFLAGS leaves the variables of the command line as they are, unless it assigns them again.
printf '%s\n' 'override MAKEFLAGS += --no-print-directory' 'all: ; @echo $(origin V)' > Makefile
make V=1
printf '%s\n' 'override MAKEFLAGS += W=2' 'W = 3' 'all: ; @echo $(origin W) $(W)' > Makefile
make
