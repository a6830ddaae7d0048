# A -D macro that one source undefines is back for the next.
touch on.h
echo '#undef ON' > first.c
printf '#ifdef ON\n#include "on.h"\n#endif\n' > second.c
makedepend -f- -DON first.c second.c
