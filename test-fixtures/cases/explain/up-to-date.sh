# An up-to-date target is shown with what it was compared with.
. "${0%/*}/prelude"
project
show make --explain
show make --explain obj/main.o
printf 'test:\n\t./run-tests\nfuture: app\n\tcp app future\n' >> Makefile
mkdir test
touch -d 2200-01-01 future
show make --explain test
make --explain future 2>/dev/null
