# The recipe of a `&::` rule stands for that rule alone: each target still goes through its other rules.
printf '%s\n' 'all: a b' 'a b &:: ; @echo both $@' 'b:: ; @echo after $@' > Makefile
make
make a
printf '%s\n' 'all: a b' 'b:: ; @echo before $@' 'a b &:: ; @sleep 0.3; echo both $@' 'b:: ; @echo after $@' > Makefile
make
make -j3
