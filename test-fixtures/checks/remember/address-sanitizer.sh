# The leak check attaches to its own process, also when that has a handler for which the tracer is attached.
# Needs: cc
cat >leak.c <<'END'
#include <signal.h>
#include <stdlib.h>
static void on(int number) {}
void *volatile kept;
int main(int count, char **words) {
  struct sigaction action = {.sa_handler = on};
  sigaction(SIGINT, &action, 0);
  for (int i = 0; i < 9; i++) kept = malloc(9), count > 1 || (free(kept), 0);
}
END
printf 'CFLAGS = -fsanitize=address\nclean-run: leak ; ./leak\nleaky-run: leak ; ./leak 1\n' >Makefile
must make --remember clean-run
says 'detected memory leaks' make --remember leaky-run
