# .DELETE_ON_ERROR is for a command that ran and failed.
printf '%s\n' '.DELETE_ON_ERROR:' 'a:' '	@touch $@' '	@./absent' 'b:' '	@touch $@' '	@false' > Makefile
make -k a b 2>&1
ls
