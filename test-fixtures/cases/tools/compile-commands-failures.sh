mkdir sub
touch a.c
printf 'all: a.o\n\t$(MAKE) -C sub\n' > Makefile
echo nonsense > sub/Makefile
echo old > kept.json
ln -s kept.json compile_commands.json
make --compile-commands 2>&1; echo "status $?"
cat kept.json
make --compile-commands -k > /dev/null 2>&1; echo "status $?"
grep '"file"' kept.json
make --compile-commands nothing 2>&1; echo "status $?"
rm compile_commands.json
mkdir compile_commands.json
make --compile-commands a.o 2>&1; echo "status $?"
