# An input that is saved during the recipe remakes the target next time, though that is newer.
printf 'out: in ; cp in tmp; touch began; until [ -e go ]; do sleep .02; done; mv tmp $@; touch $@\n' >Makefile; echo 1 >in
make --remember & must soon test -e began; echo 2 >in; sleep .05; touch go; wait
must make --remember
[[ $(<out) == 2 ]]
