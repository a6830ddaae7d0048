# .PATH.x is accepted for a suffix that is not known.
printf '.PATH.x: d\nall:\n\t@echo built\n' > Makefile
make -r 2>&1
