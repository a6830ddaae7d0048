# A standard output that is open for reading only is an error. A closed one is none.
echo 'all: ; echo a' >Makefile
make -n 1</dev/null 2>log
must test $? = 1
must grep -q 'write error' log
must make -n >&-
