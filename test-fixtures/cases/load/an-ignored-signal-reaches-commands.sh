cat > deaf.c <<'EOF'
#include <signal.h>
int plugin_is_GPL_compatible;
int deaf_gmk_setup(void *place) { signal(SIGUSR2, SIG_IGN); return 1; }
EOF
cc -shared -fPIC deaf.c -o deaf.so
cat > Makefile <<'EOF'
TRY = $(info $(or $(shell kill -USR2 $$$$; echo ignored),fatal))
$(TRY)
load deaf.so
$(TRY)
all: ; @:
EOF
make
