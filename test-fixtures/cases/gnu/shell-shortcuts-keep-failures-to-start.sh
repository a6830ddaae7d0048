# Needs: /proc/self
echo 1.2 > VERSION; echo 9.9 > OTHER; mkdir lib; echo junk > lib/libc.so.6
cat > Makefile <<'EOF'
show = $(info $1: [$(shell $2)] $(.SHELLSTATUS))
BIG := $(shell seq 30000)
$(call show,long script for a program,/bin/true $(BIG) 2>/dev/null)
export BIG
$(call show,long variable,cat VERSION)
unexport BIG
export LD_LIBRARY_PATH := $(CURDIR)/lib
$(call show,broken library,cat VERSION)
undefine LD_LIBRARY_PATH
all: ; @:
EOF
make 2>/dev/null

# Only make sees OTHER in place of VERSION.
cat > swap.c <<'EOF'
#include <string.h>
int openat(int, const char *, int, ...);
int open64(const char *name, int flags, int mode) { return openat(-100, strcmp(name, "VERSION") ? name : "OTHER", flags, mode); }
EOF
cc -shared -fPIC swap.c -o swap.so
printf 'unexport LD_PRELOAD\n$(info $(shell cat VERSION))\nall: ; @:\n' > Makefile
LD_PRELOAD=$PWD/swap.so make
