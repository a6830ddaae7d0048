# A header that comes earlier on the search path counts, as does a program earlier on PATH, or another PATH.
mkdir first second bin other; echo 1 >second/h; printf '#!/bin/sh\ncat first/h 2>/dev/null || cat second/h\n' >other/tool; chmod +x other/tool
echo 'out: ; tool >$@' >Makefile; PATH=$PWD/bin:$PWD/other:$PATH
must make --remember; echo 2 >first/h
must says 'in vain' make --remember --explain; must make --remember; must test "$(<out)" = 2
printf '#!/bin/sh\necho 3\n' >bin/tool; chmod +x bin/tool; must make --remember; must test "$(<out)" = 3
PATH=$PWD/other:$PATH; must says 'program' make --remember --explain; must make --remember; must test "$(<out)" = 2
echo 'echo 4' >>other/tool; must make --remember
[[ $(xargs <out) == '2 4' ]]
