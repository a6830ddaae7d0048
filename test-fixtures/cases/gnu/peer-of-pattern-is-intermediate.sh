# A file that only patterns lead to is intermediate, though a peer's recipe made it.
printf '%s\n' 'all: a.src a.out' '%.src %.aux: ; @touch $*.src $*.aux' '%.out: %.aux ; @touch $@' > Makefile
make -r; ls
