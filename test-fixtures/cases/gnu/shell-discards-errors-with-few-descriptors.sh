# The pipe takes the last two descriptors. What the command makes of the limit depends on the shell.
echo 'all: ; $(info $(if $(shell expr 1 + 1 2>/dev/null)$(.SHELLSTATUS),started,not started))' > Makefile
sh -c 'ulimit -n 5; exec make -s' 2>&1 | grep -e started -e pipe:
