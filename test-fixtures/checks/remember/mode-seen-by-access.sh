# `test -x` examines a mode, so a change of it remakes.
printf '#!/bin/sh\necho hook\n' >hook; echo x >in
printf 'out: in\n\tif test -x hook; then ./hook; else echo none; fi >$@\n' >Makefile
must make --remember; sleep .05; chmod +x hook; touch in; must make --remember; must grep -q hook out
