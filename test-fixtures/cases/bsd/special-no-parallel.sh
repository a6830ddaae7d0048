# .NO_PARALLEL is .NOTPARALLEL, and no ordinary target.
printf '.NO_PARALLEL:\nall: slow quick\nslow:\n\t@sleep 0.2; echo slow\nquick:\n\t@echo quick\n' > Makefile
make -r -j2
