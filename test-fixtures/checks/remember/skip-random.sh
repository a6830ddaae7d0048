# $(shell) reading /dev/urandom or /proc is not replayed.
printf 'ID := $(shell od -An -N4 -tx4 /dev/urandom)\nall:\n\t@echo $(ID)\n' >Makefile
make --skip-unchanged;make --skip-unchanged; must test "$(make --skip-unchanged)" != "$(make --skip-unchanged)"
