mkdir obj sub
touch größe.c sub/s.c
cat > BSDmakefile <<'EOF'
all: größe.o sub ## Build it all

## Descend
sub: .PHONY
	cd ${.CURDIR}/sub && ${MAKE}
clean: .PHONY
	touch ran
EOF
printf '.for n in s\n${n}.o: ${n}.c\n\t${CC} -c ${.ALLSRC:M*.c}\n.endfor\n' > sub/Makefile
make --list
make --graph | tail -n +5
make --compile-commands
tr -d ' \n' < compile_commands.json | sed 's/},/&\n/g'; echo
ls obj
