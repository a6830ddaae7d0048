# A macro for the time counts in a source outside the build folder, and in a command.
# Needs: cc
mkdir build; echo 'char *t = __TIME__;' >m.c; echo 'char *t = T;' >n.c; cd build
printf 'VPATH = ..\nn.o: CFLAGS = -DT=__TIME__\n' >Makefile; must says '2 not cacheable' make --cache m.o n.o
rm n.o; says '1 miss' make --cache n.o CFLAGS='-DT=0 -w -U__TIME__'
