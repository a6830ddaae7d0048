# fakechroot wraps `execve` like this.
# Needs: load /proc/self
cat > wrap.c <<'EOF'
#define _GNU_SOURCE
#include <dlfcn.h>
int execve(const char *program, char *const arguments[], char *const environment[]) {
    volatile char frame[200000];
    for (unsigned at = 0; at < sizeof frame; at++) frame[at] = 1;
    int (*next)(const char *, char *const[], char *const[]) = dlsym(RTLD_NEXT, "execve");
    return next(program, arguments, environment);
}
EOF
cc -shared -fPIC -o wrap.so wrap.c -ldl
printf 'all:\n\t@echo one $(shell echo two)\n\t@echo three; true\n' > Makefile
LD_PRELOAD=$PWD/wrap.so make
echo status $?
