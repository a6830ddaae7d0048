# __has_include, #elifdef, #elifndef and #embed work as in C23.
mkdir inc
touch inc/there.h a.h b.h c.h no.h
echo '#include "no.h"' > data.txt
cat > t.c <<'EOF'
#define NAME <there.h>
#if defined __has_include && __has_include(NAME) && __has_include("a.h") && !__has_include(<absent.h>)
#include "a.h"
#endif
#if 0
#elifdef ABSENT
#include "no.h"
#elifdef NAME
#include "b.h"
#endif
#if 0
#elifndef ABSENT
#include "c.h"
#else
#include "no.h"
#endif
#embed "data.txt" limit(4)
EOF
makedepend -f- -Iinc t.c 2>&1
