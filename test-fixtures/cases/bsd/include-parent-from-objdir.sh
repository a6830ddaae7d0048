# From an object folder, "../file" is first the one in .CURDIR.
mkdir sub
echo 'R = parent' > f.mk
echo 'R = curdir' > sub/f.mk
echo '.include "../f.mk"' > sub/Makefile
make -r -C sub -V R
mkdir sub/obj
make -r -C sub -V R
