# A header that is reached again with other macros is scanned again, in the same source or a later one.
touch red.h blue.h
printf '#ifdef RED\n#include "red.h"\n#else\n#include "blue.h"\n#endif\n' > pick.h
printf '#include "pick.h"\n#define RED\n#include "pick.h"\n' > both.c
printf '#define RED\n#include "pick.h"\n' > red.c
printf '#include "pick.h"\n' > blue.c
printf '#ifndef GUARD\n#define GUARD\n#include "pick.h"\n#endif\n' > guarded.h
printf '#include "guarded.h"\n#define RED\n#include "guarded.h"\n' > kept.c
printf '#include "guarded.h"\n#define RED\n#undef GUARD\n#include "guarded.h"\n' > lifted.c
makedepend -f- both.c red.c blue.c kept.c lifted.c
