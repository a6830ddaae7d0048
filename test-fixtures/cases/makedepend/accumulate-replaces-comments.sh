# -a also replaces an object's -v comments and rules in the "a.o:" style, and -sort orders the result.
touch a.h b.h c.h
echo '#include "a.h"' > a.c
echo '#include "b.h"' > b.c
printf '# GENERATED DEPENDENCIES. DO NOT DELETE.\nb.o: old.h\nz.o: z.h \\' > deps
makedepend -av -fdeps b.c a.c
echo '#include "c.h"' > a.c
makedepend -a -v -sort -fdeps a.c
cat deps
