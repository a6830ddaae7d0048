# -n and -q see the record and change nothing. -t settles the matter, and -B and -W remake.
printf 'out: in ; cp in $@; : $(X)\n' >Makefile; echo 1 >in
must make --remember; must not make -q --remember X=1; must says cp make -n --remember X=1; must make -q --remember
sleep .05; touch in; must make -q --remember; must not make -q
must says cp make --remember -B; must says cp make --remember -W in
must says touch make --remember -t X=1
not says cp make --remember X=1
