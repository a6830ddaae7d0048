# If two makes run one recipe at once, the record vouches for neither's result.
printf 'out: ; touch began-$(X); until [ -e go-$(X) ]; do sleep .02; done; echo $(X) >$@; touch wrote-$(X); until [ -e end ]; do sleep .02; done\n' >Makefile
make --remember X=1 & must soon test -e began-1
make --remember X=2 & must soon test -e began-2
touch go-1; must soon test -e wrote-1; touch go-2; must soon test -e wrote-2; touch end; wait
must make --remember X=1
[[ $(<out) == 1 ]]
