# A target's name loses its backslashes before a semicolon twice, as that of a prerequisite does.
printf '%s\n' 'a\\\;b.o: a\\\;b.h' "	@echo '\$@ \$<'" > Makefile
touch 'a;b.h'
make 2>&1
