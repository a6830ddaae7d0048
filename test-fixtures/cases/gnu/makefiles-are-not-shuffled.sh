# --shuffle leaves the explicit prerequisites of a makefile in order.
printf '%s\n' 'all:' '-include made.mk' 'made.mk: a b' 'a b: ; @echo $@' > Makefile
make -s --shuffle=reverse
