# If the new entry cannot be written, the old one does not stay to vouch for the target.
printf 'out: in ; @cp in $@; echo ran\n' >Makefile; echo 1 >in; export MEMAKE_DIR=$PWD/../store
must make --remember; sleep .05; echo 2 >in
must says 'cannot be kept' bash -c 'trap "" XFSZ; exec prlimit --fsize=400 make --remember'
sleep .05; echo 1 >in; must make --remember
[[ $(<out) == 1 ]]
