# Once a missing secondary file is made for one target, others that depend on it are stale, also under -j.
printf '%s\n' '.SECONDARY:' 'all: gen.h prog' 'prog: main.o ; touch $@' 'main.o: main.c gen.h ; touch $@' \
    'gen.h: gen.in ; touch $@' > Makefile
touch -t 202001010000 gen.in main.c; touch -t 202001010001 main.o
make; make
printf '%s\n' 'all: slow c b' 'b: c | slow ; touch $@' 'c: ; touch $@' 'slow: ; @sleep 0.3' '.SECONDARY: c' > Makefile
touch -t 202001010000 b
make -j3
