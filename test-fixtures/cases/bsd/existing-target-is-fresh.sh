# An existing target without prerequisites is up to date.
printf 'out:\n\t@echo remade\n' > Makefile
touch out
make -r -q; echo "exit $?"
