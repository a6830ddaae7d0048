# After a restart, -W comes too late for a file that remaking the makefiles has found in another folder.
mkdir v
touch -t 202001010000 v/s; touch -t 202001010001 named
printf '%s\n' 'VPATH = v' 'named new: s ; @echo $@ from $^' '%.o: s ; @echo $@ from $^' '-include gen' 'gen: s ; @touch $@' \
    > Makefile
make -r -W s named new x.o
