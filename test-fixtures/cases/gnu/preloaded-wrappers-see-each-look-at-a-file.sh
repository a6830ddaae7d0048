# As fakechroot does, this moves a folder. As faketime does, it knows only the usual names of `stat`.
# Needs: load /proc/self
cat > move.c <<'EOF'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>
#include <unistd.h>
#define MOVED(result, function, second) result function(const char *name, second b, int c) { \
    result (*next)(const char *, second, int) = dlsym(RTLD_NEXT, #function); \
    return next(strncmp(name, "/elsewhere/", 11) ? name : name + 11, b, c); }
MOVED(int, stat, void *) MOVED(int, lstat, void *) MOVED(int, open, int) MOVED(int, open64, int)
MOVED(void *, fopen, void *) MOVED(void *, opendir, int)
int statx(int folder, const char *name, int flags, unsigned mask, void *found) {
    int (*next)(int, const char *, int, unsigned, void *) = dlsym(RTLD_NEXT, "statx");
    if (!name || (*name && strncmp(name, "/sys/", 5))) write(1, "statx\n", 6);
    return next(folder, name, flags, mask, found); }
EOF
cc -w -fno-builtin -shared -fPIC -o move.so move.c -ldl
mkdir folder; touch folder/source; echo 'said := included' > folder/part.mk
cat > Makefile <<'EOF'
include /elsewhere/folder/part.mk
all: /elsewhere/folder/source ; @echo $(said) $< $(wildcard /elsewhere/folder/s*)
EOF
LD_PRELOAD=$PWD/move.so make
