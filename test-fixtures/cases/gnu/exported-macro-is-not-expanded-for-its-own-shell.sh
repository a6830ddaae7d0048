# The environment of a $(shell) leaves out the macro that is being called, so the command does not multiply.
printf '%s\n' 'export' 'note = $(shell echo ran >> log)' 'V := $(call note)' 'unexport' 'all: ; @cat log' > Makefile
make
