# gcc resolves a system header with realpath(3). A link on the way that leads elsewhere now is a change.
mkdir -p v1/inc v2/inc; echo '#define N 1' >v1/inc/n.h; echo '#define N 2' >v2/inc/n.h; ln -s v1 current-sdk
printf '#include <n.h>\nint main(void){return N;}\n' >m.c
printf 'm: m.c\n\tcc -isystem $(CURDIR)/current-sdk/inc -o $@ m.c\n' >Makefile
must make --remember; sleep .05; ln -sfn v2 current-sdk; touch m.c; must make --remember; ./m; (($? == 2))
