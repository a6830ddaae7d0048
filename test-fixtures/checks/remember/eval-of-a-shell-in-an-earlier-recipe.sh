# A value that an earlier recipe computes with $(eval $(shell)) is part of the command.
echo x >in; echo 1 >ver; printf 'out: in | version\n\techo $(V) >$@\nversion:\n\t$(eval V := $(shell cat ver))\n.PHONY: version\n' >Makefile
must make --remember; sleep .05; echo 2 >ver; touch in; must make --remember; must grep -q 2 out
