# A file that nothing makes: who asked for it, the rules that came close, and similar names.
. "${0%/*}/prelude"
project
mv src/config.h src/settings.h
show make --explain
mv src/settings.h src/config.h
mv src/parse.c src/parser.c; rm obj/parse.?
show make --explain
show make --explain ap2p
printf 'include rules.mk\napp: main.o\n\tcc -o $@ $^\n' > other.mk
touch rule.mk mian.c
show make --explain -f other.mk
printf 'all: generate table.h\ngenerate:\n\t./generate\n' > side.mk
show make --explain -f side.mk
