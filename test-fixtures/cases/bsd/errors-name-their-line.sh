# An error names the line that is at fault, in a loop and after a continued command too.
try() { printf "$1" > Makefile; make -r 2>&1; }
try 'all:\n\t@true \\\n\t  more\n.if 1\n\t@exit 3\n.endif\n'
try '.for a in x\nA = 1\n$a y\n.endfor\n'
try '\n.if 1\n'
try '.for a\n.endfor\n'
try 'A := ${B\n'
try '.include "Makefile"\n'
try 'a: b\nb: a\n'
