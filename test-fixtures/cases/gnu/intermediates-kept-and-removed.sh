# A phony intermediate is removed, and nothing is once .NOTINTERMEDIATE stands alone.
printf '%s\n' 'all: mid ; @:' 'mid: ; @touch $@' '.INTERMEDIATE: mid' > Makefile
make -E '.PHONY: mid'; make -E '.NOTINTERMEDIATE:'; ls
