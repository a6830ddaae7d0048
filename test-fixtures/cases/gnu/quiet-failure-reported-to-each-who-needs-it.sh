# A file that failed for an optional makefile is blamed again for each target that needs it, directly or not.
printf '%s\n' 'all: a b low' 'a b: mid' 'mid: low' 'low: x y' '-include gen' 'gen: mid' > Makefile
make -k 2>&1
make -k x x 2>&1
printf '%s\n' 'all: mid low mid' 'mid: low' 'low: ; @false' '-include gen' 'gen: mid' > Makefile
make -k 2>&1
