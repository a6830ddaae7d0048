# A recipe that is only for a missing file never replaces one that the user has made or edited.
printf 'export A\nall: config given\nconfig: ; cp default $@\ngiven: ; false\n' >Makefile; echo 1 | tee default given
must make --remember A=1; echo mine >config; sleep .05; echo 2 >default
must make --remember A=2
[[ $(<config) == mine ]]
