# A splice may fall inside a word or before CRLF, and line numbers still count it.
touch a.h b.h c.h
printf '#inc\\\nlude "a\\\n.h"\n#include \\\r\n"b.h"\r\n/\\\n* hidden\n#include "no.h" *\\\n/\n#include "c.h"\n#error here\n' > t.c
makedepend -f- t.c 2>&1
