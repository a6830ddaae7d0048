# --forget drops this tree's record, with that of its sub-makes, and no other. A plain make stores nothing.
mkdir -p one/sub two; echo 'all: ; $(MAKE) -C sub' >one/Makefile; echo 'out: ; echo $(X) >$@' | tee two/Makefile one/sub/Makefile
must make -C one; must test ! -e ~/.cache
must make -C one --remember -B; must make -C two --remember; must make -C one --forget
must not says echo make -C one --remember -n X=1
says echo make -C two --remember X=1
