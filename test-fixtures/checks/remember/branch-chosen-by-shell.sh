# A changed flag in the branch that a recipe's $(shell) really chooses remakes the target.
echo x >in; echo 'B = one' >conf.mk
printf 'include conf.mk\nF = $(if $(shell false),other,$(B))\nout: in\n\techo $(F) >$@\n' >Makefile
must make --remember; sleep .05; echo 'B = two' >conf.mk; touch in; must make --remember; must grep -q two out
