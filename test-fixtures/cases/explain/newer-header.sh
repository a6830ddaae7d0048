# One header that makes several objects stale is one cause, traced through a .d file.
. "${0%/*}/prelude"
project
at 11:00 src/config.h
show make --explain
