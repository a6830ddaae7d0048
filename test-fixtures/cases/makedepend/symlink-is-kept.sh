# A makefile that is a symbolic link stays one, and its target is edited or created.
mkdir real sub
touch t.c
echo 'all:' > real/rules
echo 'precious' > other
ln -s ../real/rules sub/link
ln -s sub/link makefile
ln -s other makefile.bak
makedepend -c t.c
[ -L makefile ] && [ -L sub/link ] && echo links
cat real/rules makefile.bak other
ln -s real/new dangling
makedepend -c -fdangling t.c
[ -L dangling ] && tail -n 1 real/new
echo 'all:' > odd.bak
ln -s odd.bak odd
makedepend -b -c -fodd t.c
tail -n 1 odd
ln -s loop loop
makedepend -floop t.c 2>&1
