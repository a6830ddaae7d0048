# A recipe that failed under -i has not succeeded, so its result is not reused.
echo x >in; printf 'out: in\n\techo half >$@; false\n' >Makefile
make --remember -i; sleep .05; touch in; must not make --remember
