make MAKEFILE_LIST=x 2>&1
echo 'MAKEFILE_LIST =' > Makefile
make 2>&1
echo 'undefine MAKEFILE_LIST' > Makefile
make 2>&1
echo 'MAKEFILE_LIST = $(none)' > Makefile
make 2>&1
: > Makefile
make 2>&1
