# A recipe that is expanded under -t, and starts no command, touches its target twice.
printf '%s\n' 'a: ; $(eval MAKEFLAGS += -t)' > Makefile
make -r
printf 'b:\n\t+$(none)\n\techo b\nc:\n\t+$(none)\n' > Makefile
make -r -t b c
