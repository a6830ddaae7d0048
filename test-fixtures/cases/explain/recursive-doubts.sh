# Where the walk cannot follow a sub-make, or the build would not start it, the answer says so.
. "${0%/*}/prelude"
mkdir lib
printf 'lib.a: lib.c\n\ttouch $@\n' > lib/Makefile
printf '#!/bin/sh\ntouch ran\n' > build.sh; chmod +x build.sh
cat > Makefile <<'END'
.PHONY: hidden guarded computed scripted
stamp:
	$(MAKE) -C lib && touch $@
hidden:
	+./build.sh
guarded:
	if ./build.sh; then $(MAKE) -C lib; fi
computed:
	cd `echo lib | tr -d ' '` && $(MAKE)
scripted:
	+./into.sh lib
END
printf '#!/bin/sh\nset -e\ntouch ran\ncd "$1"\n${MAKE:-make}\n' > into.sh
at 10:00 lib/lib.a stamp
at 11:00 lib/lib.c
show make --explain lib/lib.a
show make --explain hidden
show make --explain guarded
make --explain computed | head -n 5
make --explain scripted | head -n 3
ls
