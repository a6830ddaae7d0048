# Each note names the cause of a puzzle that the graph alone does not solve.
. "${0%/*}/prelude"
notes() {
  printf '$ make --explain %s\n' "$*"
  make --explain "$@" 2>&1 | grep -E '^ *(note|help|unsure)'
  echo
}
cat > Makefile <<'END'
MODE = release
all: a.o report linked vendor/lib.c
%.o: %.c config.h
	my-cc -c $<
ifeq ($(MODE),debug)
trace.log:
	touch $@
endif
report: a.c
	sort $< > report.txt
.md.html:
	pandoc $< -o $@
END
mkdir vendor
printf '[submodule "v"]\n\tpath = vendor\n' > .gitmodules
ln -s nowhere linked
at 09:00 a.c b.c page.md
at 10:00 b.o report.txt
echo 'b.o: b.c b.h' > b.d
at 11:00 b.h
for target in a.o trace.log report page.html linked vendor/lib.c b.o b.h; do notes $target; done
