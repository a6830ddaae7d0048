# GNUMAKEFLAGS is defined from the start, and the body of a simple define is expanded at its last line.
printf '%s\n' 'A := $(GNUMAKEFLAGS)' 'define B :=' '$(NONE)' 'endef' 'all: ; @:' > Makefile
make --warn-undefined-variables 2>&1
