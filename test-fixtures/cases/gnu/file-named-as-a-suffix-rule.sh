# An empty variable before a suffix names the built-in rule, which has a recipe.
printf '%s\n' 'all: $(nothing).o' > Makefile
make -n 2>&1
make -nr 2>&1
