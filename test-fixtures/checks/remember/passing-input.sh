# A file that the build makes, uses and removes is no reason to remake what has used it, unless it comes out otherwise.
printf '.PHONY: all prepare\nall: out ; @rm scratch\nout: | prepare ; cp scratch $@\nprepare: ; @echo $(X) >scratch\n' >Makefile
must make --remember X=1; must not says cp make --remember X=1
must make --remember X=2
[[ $(<out) == 2 ]]
