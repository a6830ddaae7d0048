# -D after -U defines, -DX= defines as empty, and -D can give a function-like macro.
touch defined.h empty.h
printf '#ifdef X\n#include "defined.h"\n#endif\n#if X - 1 == -1\n#include "empty.h"\n#endif\n' > t.c
makedepend -f- -UX -DX t.c
makedepend -f- -DX= t.c
makedepend -f- '-DF(a)=a-a' -D 'X=F(2)' t.c
