# -U removes __cplusplus, and C++ conditions know true and the operators spelled as words.
touch plus.h plain.h words.h
printf '#ifdef __cplusplus\n#include "plus.h"\n#else\n#include "plain.h"\n#endif\n' > t.cc
printf '#if true and not false\n#include "words.h"\n#endif\n' > w.cc
makedepend -f- t.cc w.cc
makedepend -f- -U__cplusplus t.cc
