# VPATH is a search path.
mkdir d
touch d/src
printf 'VPATH = absent:d\nall: src\n\t@echo $>\n' > Makefile
make -r
