# A history does not keep every earlier value.
tree() { printf '%s\n' "L := $(seq -s' ' -f src/dir/file%g.c "$1")" '$(foreach f,$L,$(eval ALL := $(ALL) $f))' 'all:;' >Makefile; }
grows_at_most 2 peak 500 make --explain-var ALL
