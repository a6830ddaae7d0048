# obj.MACHINE comes before obj, and MAKEOBJDIRPREFIX before both; if its folder is missing, make stays.
printf 'all:\n\t@pwd -P\n' > Makefile
mkdir -p obj obj.m1 "$PWD/pre$PWD"
MACHINE=m1 make -r
MAKEOBJDIRPREFIX=$PWD/pre MAKEOBJDIR=obj make -r
MAKEOBJDIRPREFIX=$PWD/absent make -r
