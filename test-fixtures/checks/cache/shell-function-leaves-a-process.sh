# A process that a recipe's $(shell) has left may yet change the inputs.
echo 'o: ; $(shell sleep 2 >/dev/null 2>&1 &)echo >o' >Makefile; says '1 not cacheable' make --cache
