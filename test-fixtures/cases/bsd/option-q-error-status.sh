# Under -q an error gives a status above 1.
printf 'all: absent\n' > Makefile
make -r -q; echo "exit $?"
printf 'broken\n' > Makefile
make -r -q; echo "exit $?"
