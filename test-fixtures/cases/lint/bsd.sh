touch main.c
cat > BSDmakefile <<'EOF'
SOURCES = main.c # all of them
SYSTEM != touch ran
all: prog gone.h
prog: main.o
	${CC} -o ${.TARGET} ${SOURCS:R:S/$/.o/}
prog:
	echo never
.for d in a b
${d}.txt:
	cd $d
	make
.endfor
a.h a.c: main.c
	yacc main.c
clean: .PHONY
	rm -f prog
always!
	echo
EOF
make --lint; echo "status $?"
ls
