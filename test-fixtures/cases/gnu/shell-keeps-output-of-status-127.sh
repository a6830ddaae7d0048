# What a command prints is the function's value, whatever its status.
printf '%s\n' 'V := $(shell echo text; exit 127)' 'all: ; @echo [$(V)] $(.SHELLSTATUS)' > Makefile
make 2>&1
