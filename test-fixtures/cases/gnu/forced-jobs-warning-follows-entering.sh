# The warning about a forced -j comes after the sub-make has said where it is.
printf '%s\n' 'top: ; @$(MAKE) -j1 inner' 'inner: ; @:' > Makefile
make -j2 2>&1
