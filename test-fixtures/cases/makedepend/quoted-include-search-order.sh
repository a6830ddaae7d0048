# A quoted header is sought beside its includer, in -I folders, in standard folders and last in the current one.
mkdir src own standard
touch src/x.h own/x.h standard/x.h x.h
echo '#include "x.h"' > src/t.c
for folder in src own standard .; do
  C_INCLUDE_PATH=standard makedepend -f- -Iown src/t.c | grep ' : '
  rm $folder/x.h
done
