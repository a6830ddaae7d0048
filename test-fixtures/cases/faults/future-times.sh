# A time in the future gets a warning. A makefile that depends on such a file stops at the limit on restarts.
touch -d '2 hours' source
echo 'made: source ; @touch $@; echo made' > Makefile
make 2>&1 | sed 's/[0-9]* s in/N s in/'
printf 'all: ; @echo done\ninclude made\nmade: source ; @touch -d @1$(MAKE_RESTARTS) $@\n' > Makefile
make 2>&1 | grep -v Warning
