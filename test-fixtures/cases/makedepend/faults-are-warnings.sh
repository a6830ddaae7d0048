# Faults in a source are reported with file and line, and a condition that makes no sense takes its branch.
touch a.h b.h no.h
cat > t.c <<'EOF'
#if 1 +
#include "a.h"
#endif
#if 1 / 0
#include "b.h"
#endif
#if defined(__has_builtin) && __has_builtin(x)
#include "no.h"
#endif
#endif
#define 1
#warning only with -v
#if 0
EOF
makedepend -f- t.c absent.c 2>&1
echo "exit $?"
makedepend -f- -v t.c 2>&1 | grep '#warning'
