# Folders are searched by their kind, whatever the order of the options, and -iquote is for "name" only.
mkdir quote plain system after root root/inc
for folder in quote plain system after; do echo '#include_next <x.h>' > $folder/x.h; done
: > after/x.h
touch root/inc/x.h
echo '#include "x.h"' > quoted.c
echo '#include <x.h>' > angled.c
rules() { makedepend -f- "$@" quoted.c angled.c 2>&1 | sed 1,2d; echo; }
rules -- -idirafter after -isystem system -Iplain -iquote quote
rules -idirafterafter -isystemsystem -iquotequote
rules -- -Isystem -Iplain -isystem system -Wp,-idirafter,after
rules -- -I=/inc --sysroot=root
