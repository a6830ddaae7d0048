# An empty name has no line, but a fault in expanding the value has.
for flags in '=x' '-- $$(none)=x' 'a:=$$(word'; do
    printf 'MAKEFLAGS += %s\nall: ; @:\n' "$flags" > Makefile
    make 2>&1
done
