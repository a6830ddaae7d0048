# --explain-last tells of the last run, which was skipped, and not that it was "not skipped".
printf 'out:\n\ttouch $@\n' >Makefile; for i in 1 2 3 4; do make --skip-unchanged; sleep .05; done
must not says 'was not skipped' make --explain-last
