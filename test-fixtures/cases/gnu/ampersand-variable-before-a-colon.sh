# The ampersand of `$&` names a variable, and groups no targets.
printf '%s\n' 'all: one two three four' 'one two $&: ; @echo $@' 'three four $$&: ; @echo $@' > Makefile
make
