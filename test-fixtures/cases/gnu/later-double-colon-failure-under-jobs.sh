# Under -j too, it is the first target in the walk that hears of the failure of a later double-colon rule.
printf '%s\n' 'all: d a' 'a: d ; @echo $@' 'd:: ; @sleep 0.1' 'd:: missing' > Makefile
make -k -j3 2>errors
echo $?
cat errors
