# Tests of predefined macros choose the same headers as for the compiler, in each language and under its options.
number=0
while read -r condition; do
  number=$((number + 1))
  touch "h$number.h"
  printf '#if %s\n#include "h%s.h"\n#endif\n' "$condition" "$number"
done > t.c <<'EOF'
__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
__SIZEOF_POINTER__ == 8
__SIZEOF_LONG__ == 4
__SIZEOF_LONG_DOUBLE__ > __SIZEOF_DOUBLE__
__LONG_MAX__ > __INT_MAX__
__SIZE_MAX__ == __UINT64_C(0xffffffffffffffff)
__CHAR_BIT__ == 8 && __DBL_MAX_10_EXP__ == 308
defined __SIZEOF_INT128__
defined __UINTPTR_TYPE__
defined __GNUC__
defined __ELF__
defined __ASSEMBLER__
defined __cplusplus
defined __STRICT_ANSI__
__STDC_VERSION__ >= 199901L
__STDC_VERSION__ >= 201112L
__STDC_HOSTED__
defined __OPTIMIZE__
defined __OPTIMIZE_SIZE__
defined __CHAR_UNSIGNED__
defined _REENTRANT
defined __FAST_MATH__
EOF
cp t.c t.S
headers() { grep -o 'h[0-9]*\.h' | tr '\n' ' '; }
for arguments in t.c t.S '-x assembler-with-cpp t.c' '-x c t.S' '-std=c99 t.c' '-ansi -Os t.c' '-O2 -O0 -pthread t.c' \
  '-ffreestanding -funsigned-char t.c' '-O1 -ffast-math t.c'; do
  ours=$(makedepend -f- -- $arguments | headers) theirs=$(cc -MM $arguments | headers)
  [ "$ours" = "$theirs" ] && echo "$arguments: same" || echo "$arguments: $ours, not $theirs"
done
