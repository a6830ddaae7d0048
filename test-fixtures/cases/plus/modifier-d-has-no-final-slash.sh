# The D modifier gives the folder without its slash, or a dot.
mkdir 'my in'
touch 'my in/a.c' b.c
printf 'out/x: my\\ in/a.c b.c\n    @printf "%%s\\n" "$(@D) $(.TARGET,D) $(^D) $(.SOURCE,D)"\n' > Makefile
make
