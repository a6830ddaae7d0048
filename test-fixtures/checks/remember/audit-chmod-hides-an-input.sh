# --audit names an undeclared script, also when the recipe makes it executable first.
printf '#!/bin/sh\necho 1\n' >gen.sh; printf 'out:\n\tchmod +x gen.sh; ./gen.sh >$@\n' >Makefile
must says 'add: out: gen.sh' make --audit
