# -W, -o, -B, -C and assignments change the answer as they change the build.
. "${0%/*}/prelude"
project
show make --explain -W src/parse.c CFLAGS=-g
show make --explain -B app
at 11:00 src/config.h
show make --explain -o src/config.h obj/main.o
rm app
cd obj
show make -C .. --explain -o src/config.h obj/print.o app src/main.c
