# A signal without SA_RESTART never fails a look at a file, and still ends a call that waits.
# Needs: cc
cat >signals.c <<'END'
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
static void on(int number) {}
static void *look(void *unused) {
  struct itimerval often = {{0, 150}, {0, 150}};
  struct stat about;
  long wrong = 0;
  setitimer(ITIMER_REAL, &often, 0);
  for (int i = 0; i < 1500; i++) wrong += stat("here", &about) != 0 || close(open("here", O_RDONLY)) != 0;
  return (void *)wrong;
}
int main(void) {
  struct sigaction action = {.sa_handler = on};
  int ends[2], status;
  pthread_t thread;
  void *wrong;
  sigset_t set;
  sigaction(SIGALRM, &action, 0);
  if (!fork()) return look(0) != 0;
  wait(&status), pipe(ends);
  printf("%d %ld", status, (long)look(0));
  printf(" %d", read(ends[0], &status, 1) < 0 && errno == EINTR);
  printf(" %d", open("fifo", O_RDONLY) < 0 && errno == EINTR);
  pthread_create(&thread, 0, look, 0);
  sigemptyset(&set), sigaddset(&set, SIGALRM), pthread_sigmask(SIG_BLOCK, &set, 0);
  pthread_join(thread, &wrong);
  printf(" %ld", (long)wrong);
}
END
touch here; mkfifo fifo; printf 'LDLIBS = -pthread\nout: signals ; ./signals >$@\n' >Makefile
must make --remember; cat out
[[ $(<out) == '0 0 1 1 0' ]]
