# Sources may have a byte order mark, CRLF or CR line ends, or be UTF-16 or Latin-1.
latin=$(printf 'caf\351.h')
touch a.h b.h "$latin"
printf '\357\273\277#include "a.h"\n' > bom.c
printf '#define B "b.h"\r\n#ifdef B\r\n#include B\r\n#endif\r\n' > crlf.c
printf '// remark\r#include "a.h"\r#include "b.h"\r' > cr.c
wide() { echo '#include "a.h"' | sed "s/./$1/g" | tr -d '\n' | tr @ '\000'; }
{ printf '\377\376'; wide '&@'; } > little.c
{ printf '\376\377'; wide '@&'; } > big.c
wide '&@' > unmarked.c
printf '/* \251 */\n#include "%s"\n' "$latin" > latin.c
makedepend -f- bom.c crlf.c cr.c little.c big.c unmarked.c latin.c 2>&1 | tr '\351' E
