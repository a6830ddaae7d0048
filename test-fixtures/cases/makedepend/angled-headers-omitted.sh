# -e leaves out <headers>, missing or not, but their macros and the "headers" that they include still count.
mkdir inc
printf '#define CHOICE 1\n#include "detail.h"\n' > inc/lib.h
touch inc/detail.h inc/both.h chosen.h
printf '#include <lib.h>\n#include <absent.h>\n#include <both.h>\n#include "both.h"\n' > t.c
printf '#if CHOICE\n#include "chosen.h"\n#endif\n' >> t.c
makedepend -f- -e -Iinc t.c 2>&1 | grep :
makedepend -f- -Iinc t.c 2>/dev/null | grep :
