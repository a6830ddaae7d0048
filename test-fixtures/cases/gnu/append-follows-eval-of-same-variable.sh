# A += adds to what an $(eval) in its own text has left.
printf '%s\n' 'V := old' 'V += $(eval V := new)more' 'all: ; @echo $(V)' > Makefile
make
