printf '%s\n' '$(file > first second,text)' '$(info $(file <first third))' 'all: ; @ls' > Makefile
make
printf '%s\n' '$(file $(nothing) >first,text)' > Makefile
make 2>&1
