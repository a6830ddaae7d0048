# The extension or -x gives the language, and -std= its edition.
touch c.h plus.h plus20.h assembler.h objc.h
cat > text <<'EOF'
#if __cplusplus >= 202002L
#include "plus20.h"
#elif defined __cplusplus
#include "plus.h"
#elif defined __ASSEMBLER__
#include "assembler.h"
#else
#include "c.h"
#endif
#ifdef __OBJC__
#include "objc.h"
#endif
EOF
for name in a.C b.CPP c.hpp d.S e.sx f.m g.mm h.c; do cp text $name; done
makedepend -f- a.C b.CPP c.hpp d.S e.sx f.m g.mm h.c
makedepend -f- -- -std=c++20 -x c++ h.c -x none d.S a.C
