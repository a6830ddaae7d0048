printf '%s\n' 'SHELL = $(warning making $@)/bin/sh' 'all:' '	@echo one' '	@echo two' > Makefile
make 2>&1
