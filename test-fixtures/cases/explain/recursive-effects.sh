# What earlier commands remove, copy or may write counts for later targets and makes. Nothing is written meanwhile.
. "${0%/*}/prelude"
brief() {
  printf '$ make --explain %s\n' "$*"
  make --explain "$@" 2>&1 | grep -E "^(cause|unsure|'|The files)|' needs '"
  echo
}
mkdir sub sub/.libs old
printf 'all: a.o b.o\na.o b.o: cfg.h\n%%.o: %%.c\n\t./compile $<\nclean:\n\trm -f *.o\n.PHONY: all clean\n' > sub/Makefile
cat > Makefile <<'END'
.PHONY: all removes cleans copies scripts asks loops deletes edits clean
all:
	$(MAKE) -C sub
removes:
	rm -f sub/a.o
	$(MAKE) -C sub
cleans:
	$(MAKE) -C sub clean && $(MAKE) -C sub
copies:
	cp cfg.h sub
	$(MAKE) -C sub
scripts:
	./generate
	$(MAKE) -C sub
asks:
	$(MAKE) -q -C sub || $(MAKE) -C sub
loops:
	$(MAKE) loops
deletes:
	$(MAKE) -C sub GONE="`find old -name kept -print -delete`"
edits:
	if sed -Ei s/a/b/ old/kept | grep -q x; then $(MAKE) -C sub; fi
page: cfg.h
	cat cfg.h | ./render $@
clean:
	rm -f page
END
echo a > old/kept
at 09:00 sub/a.c sub/b.c sub/cfg.h cfg.h
at 10:00 sub/a.o sub/b.o sub/.libs/b.o page
for goal in removes cleans copies scripts loops deletes edits 'clean page'; do brief $goal; done
at 11:00 cfg.h sub/cfg.h
for goal in page asks sub/b.o sub/.libs/b.o; do brief $goal; done
cat old/kept
ls sub
