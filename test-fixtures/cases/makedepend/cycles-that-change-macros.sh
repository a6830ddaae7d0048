# Cycles end even when each round changes a macro and includes twice, and bounded recursion is followed in full.
touch after.h bottom.h
printf '#undef X\n#define X\n#include "wild.h"\n#include "wild.h"\n' > wild.h
printf '#include "wild.h"\n#include "after.h"\n' > wild.c
printf '#if __INCLUDE_LEVEL__ < 20\n#include __FILE__\n#else\n#include "bottom.h"\n#endif\n' > tame.c
makedepend -f- wild.c tame.c 2>&1
echo "exit $?"
