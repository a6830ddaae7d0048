# Long chains of headers, conditionals and macros are followed, and an expression that is too deep gets a warning.
touch end.h h2001.h
awk 'BEGIN { for (n = 1; n <= 2000; n++) { f = "h" n ".h"; print "#include \"h" n + 1 ".h\"" > f; close(f) } }'
echo '#include "h1.h"' > headers.c
makedepend -f- -w1 headers.c | grep -c '\.h'
repeat() { awk -v text="$1" 'BEGIN { for (n = 0; n < 20000; n++) printf text, n + 1, n }'; }
end='#include "end.h"'
{ repeat '#if 1\n'; echo "$end"; repeat '#endif\n'; } > conditionals.c
{ repeat '#define M%d M%d\n'; printf '#define M0 1\n#if M20000\n%s\n#endif\n' "$end"; } > macros.c
condition() { printf '#define F(x) x\n#if %s0%s\n%s\n#endif\n' "$(repeat "$1")" "$(repeat "$2")" "$end"; }
condition '(' ')' > brackets.c
condition '!' '' > operators.c
condition 'F(' ')' > calls.c
makedepend -f- conditionals.c macros.c brackets.c operators.c calls.c 2>&1
