# A wildcard that matches nothing expands to nothing.
printf 'all: *.none\n\t@echo "[$>]"\n' > Makefile
make -r
