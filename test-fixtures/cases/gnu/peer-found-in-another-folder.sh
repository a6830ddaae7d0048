exec 2>&1
mkdir v; touch -t 202001010000 p.y; touch -t 202001010001 v/p.c
printf 'VPATH = v\n%%.c %%.h: %%.y ; @echo generate $@; touch $@\n%%.o: %%.c %%.h ; @echo compile $^\n' > Makefile
make -r p.c p.h; rm p.h
make -r p.o
