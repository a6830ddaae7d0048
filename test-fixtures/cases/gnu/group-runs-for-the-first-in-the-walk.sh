# Under -j, the recipe of a group runs for the target that a walk from the goal meets first, not the first to wait.
printf '%s\n' 'all: x b' 'x:: ; @sleep 0.1' 'x:: a' 'a b &: slow ; @echo $@' 'slow: ; @sleep 0.6' > Makefile
make -j3
# A prerequisite that is missing while it is made lets the intermediate files above it start to wait.
printf '%s\n' 'all: x a' 'x: b' 'a b &: slow ; @echo $@' 'slow: ; @sleep 0.3' '.SECONDARY: b' > Makefile
touch x
make -j3
