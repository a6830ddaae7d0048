# Values and words are traced through exports and the command lines of sub-makes.
. "${0%/*}/prelude"
recursive_project
show make --explain-word=-O3 lib/read.o
show make --explain-word=-Wall lib/read.o
show make --explain-word=-Os lib/read.o OPTIMIZATION=-Os
show make --explain-word=-g lib/read.o
show make --explain-var CFLAGS lib/read.o
