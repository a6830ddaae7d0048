# A script that the recipe makes executable before it runs it is still an input.
printf '#!/bin/sh\necho 1\n' >gen.sh; touch in; echo x >in
printf 'out: in\n\tchmod +x gen.sh; ./gen.sh >$@\n' >Makefile
must make --remember; sleep .05; printf '#!/bin/sh\necho 2\n' >gen.sh; must make --remember
must grep -q 2 out
