# Each name counts from the folder that the process is in at that moment, however fast it moves.
# Needs: cc
mkdir a b c; echo 1 | tee a/in b/in c/in in >/dev/null
cat >walk.c <<'END'
#include <fcntl.h>
#include <unistd.h>
static void look(void) { close(open("in", O_RDONLY)); }
int main(void) {
  int b = open("b", O_RDONLY);
  usleep(20000), look(), chdir("a"), look();
  usleep(20000), look(), fchdir(b), look();
  return 0;
}
END
must cc -w -o walk walk.c
printf 'o: ; ./walk; echo ran >$@\n' >Makefile; must make --remember
for name in a/in b/in in; do echo 2 >$name; must says walk make --remember; done
echo 2 >c/in; must says 'up to date' make --remember
