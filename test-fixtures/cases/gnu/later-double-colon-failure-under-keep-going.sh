# Only the first target that needs it is held up by the failure of a later double-colon rule.
printf '%s\n' 'all: a b' 'a b: d ; @echo $@' 'd:: ; @echo first' 'd:: ; @false' > Makefile
make -k 2>&1
echo $?
