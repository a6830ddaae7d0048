# Under another tracer ours is refused. That is said once, and commands and declared prerequisites still count.
# Needs: strace
mkdir sub; echo 'all: ; $(MAKE) -s -C sub' >Makefile; echo 'out: in ; echo $(X) >$@; echo ran' >sub/Makefile; echo 1 >sub/in
refused() { strace -f -o /dev/null make --remember "$@" 2>&1; }
must test "$(refused X=1 | grep -c refuses)" = 1
sleep .05; touch sub/in; must not grep -q ran <(refused X=1)
must grep -q ran <(refused X=2)
[[ $(<sub/out) == 2 ]]
