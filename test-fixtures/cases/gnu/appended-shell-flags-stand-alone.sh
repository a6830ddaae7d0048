printf '%s\n' 'SHELL = echo' '.SHELLFLAGS = general' 'all: one two' 'one: .SHELLFLAGS += own' 'one two: ; @$@ $(.SHELLFLAGS)' > Makefile
make
# Even a simple value is expanded.
printf '%s\n' 'SHELL = echo' '.SHELLFLAGS := for-$$@' 'all: ; @command' > Makefile
make
