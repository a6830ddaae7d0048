# A race between two sub-makes is mended in the make above them.
mkdir lib app; printf '.PHONY: all lib app\nall: lib app\nlib app: ; $(MAKE) -C $@\n' >Makefile
echo 'out: ; echo 1 >$@' >lib/Makefile; echo 'prog: ; cp ../lib/out $@' >app/Makefile
must says 'add: app: lib$' make --audit; echo 'app: lib' >>Makefile
must says 'add: prog: \.\./lib/out$' make --audit -B; echo 'prog: ../lib/out' >>app/Makefile
make --audit -B
