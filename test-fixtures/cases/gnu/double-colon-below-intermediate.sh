# A chain of implicit rules that ends at a double-colon target looks for one more rule for it.
printf '%s\n' 'all: a.z' '%.z: %.y ; @echo $@' '%.y: %.x ; @echo $@' 'a.x:: ; @echo $@' > Makefile
make -r 2>&1 | head -2
touch a.x
make -r 2>&1
