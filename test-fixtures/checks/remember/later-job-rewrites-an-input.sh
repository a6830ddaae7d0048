# A build comes to rest if a later recipe changes what an earlier one has read or made.
printf 'second: first ; echo more >>notes; echo more >>first; touch $@\nfirst: ; cp notes $@\n' >Makefile; echo 1 >notes
must make --remember; must not says 'cp|echo' make --remember
echo 2 >notes; says cp make --remember
