# Only the name that is kept gives the stem.
mkdir v
touch -t 200001010000 v/ab.x v/ab.o
touch ab.in
try() { printf 'VPATH = v\nall: %s\n%s\n%s\n' "$1" "$2" "$3" > Makefile; make 2>&1; }
try ab.x 'ab.x: %.x: %.in ; @echo $@ [$*]' 'v/ab.x:'
try ab.o 'ab.o: a%.o: a%.in ; @echo $@ [$*]' 'v/ab.o:'
try ab.x 'ab.x: %.x: %.in ; @echo $@ [$*]' 'other: v/ab.x'
try ab.x 'ab.x: %.x: %.in ; @echo $@ [$*]' 'v/ab.x: v/a%.x:'
try ab.x 'ab.x: %.x: %.in ; @echo $@ [$*]' ''
try ab.x 'ab.x: %.x: %.in ; @echo $@ [$*]' 'GPATH = v'
