# Another list of prerequisites remakes, with all of them in $?. One that a dependency file has changed does not.
# Needs: cc
printf 'CFLAGS = -MMD\nall: out m.o\nout: $(LIST) ; echo $? >$@\n-include m.d\n' >Makefile; touch a b h.h; echo '#include "h.h"' >m.c
must make --remember LIST='a b'; must not says 'echo|cc' make --remember LIST='a b'
must make --remember LIST=a; must test "$(<out)" = a
must make --remember LIST='a b'; must test "$(<out)" = 'a b'
sleep .05; touch h.h m.c; must not says 'echo|cc' make --remember LIST='a b'
echo 'int n;' >m.c; must says cc make --remember LIST='a b'
not says 'echo|cc' make --remember LIST='a b'
