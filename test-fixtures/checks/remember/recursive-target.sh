# A file that a sub-make makes is remade when that one's sources or variables change.
mkdir lib; echo 'lib/out: ; $(MAKE) -C lib' >Makefile; echo 'out: in ; cat in >$@; echo $(X) >>$@' >lib/Makefile; echo 1 >lib/in
must make --remember; must not says Entering make --remember
sleep .05; echo 2 >lib/in; must make --remember; must test "$(xargs <lib/out)" = 2
must not says Entering make --remember
must make --remember X=3
[[ $(xargs <lib/out) == '2 3' ]]
