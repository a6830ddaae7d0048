# ./name has the rule of name, and a target among its own prerequisites is no cycle.
printf 'all: ./tool all\n\t@echo $>\ntool:\n\t@echo make $@\n' > Makefile
make -r
