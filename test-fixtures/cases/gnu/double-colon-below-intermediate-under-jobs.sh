# The spare rule that a chain gives a double-colon target counts only if make comes to that target again.
printf '%s\n' '%.z: %.y ; @echo $@' '%.y: d ; @echo $@' 'd:: ; @echo $@' 'all: d a.z' > Makefile
make -r all 2>&1
make -r -j2 all 2>&1 | grep -c 'No rule'
touch -t 202001010000 d a.z
make -r -j2 a.z 2>&1
echo $?
