# #pragma once and #import hold under every name of a file, and push_macro and pop_macro are obeyed.
touch again.h restored.h
printf '#ifdef SEEN\n#include "again.h"\n#endif\n#define SEEN\n' > plain.h
{ echo '#pragma once'; cat plain.h; } > once.h
ln -s once.h alias.h
printf '#include "%s.h"\n' once ./once alias > once.c
printf '#import "%s.h"\n' plain plain > import.c
printf '#include "%s.h"\n' plain plain > twice.c
cat > saved.c <<'EOF'
#define X 1
#pragma push_macro("X")
#undef X
#pragma pop_macro("X")
#if X
#include "restored.h"
#endif
EOF
makedepend -f- once.c import.c twice.c saved.c
