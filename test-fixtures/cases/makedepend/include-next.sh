# #include_next goes on from the folder after the current header's, and a repeated folder counts once.
mkdir a b c
printf '#if __has_include_next(<x.h>)\n#include_next <x.h>\n#endif\n' | tee a/x.h b/x.h > c/x.h
echo '#include <x.h>' > t.c
makedepend -f- -Ia -I./a -Ib -Ic t.c 2>&1
