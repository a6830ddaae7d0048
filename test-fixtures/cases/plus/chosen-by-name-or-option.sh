# The name make+ and --dialect=plus choose the dialect, and sub-makes keep it.
unset MAKE_DIALECT
ln -s "$(command -v make)" make+
printf 'all:\n    @$(MAKE) -s inner\ninner:\n    @echo $(.TARGET)\n' > Makefile
./make+
make --dialect=plus
