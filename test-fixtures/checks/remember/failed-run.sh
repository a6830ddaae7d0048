# A recipe that has failed is run again if it has written anything, and otherwise only for the cause that it had.
printf 'out: ; test $(X) != 2; echo $(X) >$@; test $(X) != 3\n.SHELLFLAGS = -ec\n' >Makefile
must make --remember X=1; must not make --remember X=2; must not says echo make --remember X=1
must not make --remember X=3; must make --remember X=1
[[ $(<out) == 1 ]]
