# An included makefile that may not be read is remade first, as in a build.
as_user() { if test "$(id -u)" = 0; then setpriv --bounding-set=-dac_override,-dac_read_search "$@"; else "$@"; fi; }
printf 'include shut.mk\nall: ; @echo done\nshut.mk: ; @rm -f $@; touch $@; echo remade\n' > Makefile
touch shut.mk
chmod 0 shut.mk
as_user make --explain shut.mk > said
head -n 1 said
as_user make
