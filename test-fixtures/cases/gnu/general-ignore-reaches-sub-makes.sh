# .IGNORE without prerequisites acts as -i, also in sub-makes. A failed -C names the folder that make was in.
printf '%s\n' '.IGNORE:' 'top: ; @$(MAKE) -s inner' 'inner: ; @echo $(MAKEFLAGS)' > Makefile
make; make -C absent 2>&1
