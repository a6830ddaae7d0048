# The wrapper runs in the child just before its program does.
# Needs: load /proc/self
cat > guest.c <<'EOF'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <unistd.h>
int plugin_is_GPL_compatible;
static void handler(int number) { write(1, "handled in the child\n", 21); }
int guest_gmk_setup(void) { signal(SIGWINCH, handler); signal(SIGUSR2, SIG_IGN); return 1; }
int execve(const char *program, char *const arguments[], char *const environment[]) {
    kill(getpid(), SIGWINCH);
    int (*next)(const char *, char *const[], char *const[]) = dlsym(RTLD_NEXT, "execve");
    return next(program, arguments, environment);
}
EOF
cc -w -shared -fPIC -o guest.so guest.c -ldl
printf 'load ./guest.so\nall: ; @kill -USR2 $$$$; echo still ignored\n' > Makefile
LD_PRELOAD=$PWD/guest.so make
