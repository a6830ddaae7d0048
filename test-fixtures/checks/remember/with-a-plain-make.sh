# What a plain make has built is taken as it is. Its commands are noted, and an edit that it has followed is no change.
printf 'out: in ; cp in $@; : $(X)\n' >Makefile; echo 1 >in
must make; must not says cp make --remember; must says cp make --remember X=1
sleep .05; echo 2 >in; must make X=1
not says cp make --remember X=1
