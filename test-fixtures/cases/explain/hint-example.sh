# The manual's example of a hint.
. "${0%/*}/prelude"
printf 'ROOTS = /srv/one:/srv/two\nTOOL = $(ROOTS)/bin/gen\nall: $(TOOL)\n' > Makefile
show make --diagnostics=rich
