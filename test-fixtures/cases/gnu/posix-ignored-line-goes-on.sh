# Under .POSIX a shell stops at the first failure, except in a line whose errors are ignored.
printf '%s\n' '.POSIX:' 'all: ; @-false; echo reached' 'strict: ; @false; echo reached' > Makefile
make 2>&1; make strict 2>&1
