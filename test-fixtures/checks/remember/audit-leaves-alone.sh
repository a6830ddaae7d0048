# No finding: a header in a dependency file, a prerequisite's prerequisite or side output, and an order by .WAIT.
# Needs: cc
cat >Makefile <<'END'
.PHONY: all task
CFLAGS = -MMD
all: m.o user first .WAIT task
stamp: in ; cp in side; touch $@
user: stamp ; $(file >list,x)cat side in list /etc/passwd >$@; echo x >>log
first: ; touch $@; echo x >>log
task: ; cat first in
END
touch h.h in; echo '#include "h.h"' >m.c
make --audit -j2
