# A comment may precede the #, and literals neither open comments nor hold directives.
mkdir d
touch a.h b.h c.h d/e.h f.h g.h no.h
cat > t.cc <<'EOF'
/* before */ #include "a.h"
const char *open = "/*", *escaped = "\"/*"; char quote = '"'; /* "
#include "no.h"
*/
#include "b.h"
int code; /*
*/ #include "no.h"
#if 0
it's prose
#endif
#include "c.h"
#include <d//e.h>
const char *raw = R"x(
)"
#include "no.h"
)x";
int n = 1'000; /*
#include "no.h"
*/
#define OPEN "/*"
#include "f.h"
%:include "g.h"
EOF
makedepend -f- -I. t.cc 2>&1
