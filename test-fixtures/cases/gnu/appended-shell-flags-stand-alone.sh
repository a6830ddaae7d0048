printf '%s\n' 'SHELL = echo' '.SHELLFLAGS = general' 'all: one two' 'one: .SHELLFLAGS += own' 'one two: ; @$@ $(.SHELLFLAGS)' > Makefile
make
