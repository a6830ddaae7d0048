# .OPTIONAL also marks its prerequisites.
printf 'all: extra\n\t@echo built\n.OPTIONAL: extra\n' > Makefile
make -r
