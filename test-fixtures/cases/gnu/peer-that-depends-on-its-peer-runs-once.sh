# Under -j, a target that depends on another target of its own recipe does not start that recipe again.
printf '%s\n' 'all: p.h p.c ; @echo cc' '%.c %.h: %.y ; @echo start $@; sleep 0.2; touch $*.c $*.h' 'p.h: p.c' > Makefile
touch p.y
make -j2
