# A run for one goal keeps the other entries. A link is resolved before `..`, and missing generated headers are named.
mkdir -p deep/real
ln -s deep/real link
touch a.c b.c deep/c.c
cat > Makefile <<'END'
all: a.o b.o c.o
a.o: version.h
version.h:
	./describe > $@
c.o:
	$(CC) -c link/../c.c -o $@
END
make --compile-commands 2>&1
make --compile-commands b.o CFLAGS=-O1 2>&1
grep -E '"file"|-O1' compile_commands.json
