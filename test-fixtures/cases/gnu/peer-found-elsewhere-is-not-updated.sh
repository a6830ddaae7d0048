# The warning about a peer looks for it where the recipe would make it, not where directory search has found it.
mkdir v
touch v/a.o
printf '%s\n' 'VPATH = v' 'all: a.o a.h' '%.o %.h: ; @touch $@' > Makefile
make -r 2>&1
