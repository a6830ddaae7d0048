# Whether the file is intermediate goes by its last spelling.
for needs in '%.c p.c' 'p.c %.c'; do
  printf '%s\n' '%.c: ; touch $@' "%.o: $needs ; touch \$@" > Makefile
  make -r p.o
  rm -f p.c p.o
done
