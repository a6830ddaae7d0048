printf '%s\n' 'all: ; @:' '.WAIT: one' '.WAIT: two ; first' '.WAIT: ; second' > Makefile
make 2>&1
