mkdir 'sub dir'
touch 'my größe.c' 'sub dir/s.c'
cat > Makefile <<'EOF'
.PHONY : all
all : my\ größe.o   ## Build it all
    .chdir "sub dir"
    $(MAKE)
    cc -DAGAIN -c s.c

## One object
my\ größe.o : my\ größe.c
    cc -c $(.SOURCE,Q) -o $(.TARGET)
EOF
printf 's.o : s.c\n    cc -c $(.SOURCE)\n' > 'sub dir/Makefile'
make --dialect=plus --list
make --dialect=plus --graph | grep -e '->'
make --dialect=plus --compile-commands
tr -d '\n' < compile_commands.json | sed -e 's/  */ /g' -e 's/},/&\n/g'; echo
