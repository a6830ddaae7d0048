printf '%s\n' 'missing/one two: ; @echo made' > Makefile
make -t missing/one two 2>&1
echo $?
