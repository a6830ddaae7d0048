exec 2>&1
touch p.y
printf '.DELETE_ON_ERROR:\n%%.c %%.h: %%.y ; @touch $@; false\n' > Makefile
make -r p.h
