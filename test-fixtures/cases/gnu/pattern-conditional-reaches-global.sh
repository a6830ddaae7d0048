# A pattern's ?= that has no effect gives its modifiers to the variable that it found.
printf '%s\n' 'export V = 1' 'all: a.x ; @echo "all [$$V]"' '%.x: V ?= 2' 'a.x: ; @echo "a.x [$$V] $(V)"' > Makefile
make
