# A run whose $(shell test -x) would answer otherwise is not skipped.
touch hook; printf 'V := $(shell test -x hook && echo yes || echo no)\nout:\n\techo $(V) >$@\n' >Makefile
for i in 1 2 3; do must make --skip-unchanged; sleep .05; done
chmod +x hook; must make --skip-unchanged; must grep -q yes out
