# After a second expansion, a prerequisite that is both order-only and normal is listed twice in $+.
printf '%s\n' '.SECONDEXPANSION:' 'all: | a' 'all: a' 'all: $$(b) ; @echo [$+] [$|]' 'a:' > Makefile
make
