# Under -j, what only a group's target waited for is not made once a peer has finished that target.
printf '%s\n' 'all: b' 'p: a ; @echo $@' 'a b &: p ; @sleep 0.1; echo $@' > Makefile
make -j4 2>/dev/null
# Once a cycle is dropped from a peer's prerequisites, that peer no longer waits for the other.
printf '%s\n' 'all: b' 'p: ; @sleep 0.2' 'a b &: p ; @echo $@' 'b: a' > Makefile
make -j4 2>/dev/null
