# Under -e, a global += that loses makes the environment beat a target's own value too.
printf '%s\n' 'V += more' 'all: V = own' 'all: ; @echo $(V)' > Makefile
V=outer make -e
