# Explanations and rich errors in the BSD dialect.
. "${0%/*}/prelude"
cat > BSDmakefile <<'EOF'
CFLAGS += -Wall
.MAIN: app
.for name in app tool
${name}: ${name}.o
	${CC} -o ${.TARGET} ${.ALLSRC}
.endfor
app.o: headers
headers: config.h
stamp!
	touch stamp
.SUFFIXES: .c .o
.c.o:
	${CC} ${CFLAGS} -c ${.IMPSRC}
EOF
at 09:00 app.c headers; at 10:00 app.o app stamp; at 11:00 config.h
show make -r --explain CC=cc
show make -r --explain stamp
show env CFLAGS=-O1 make -r --explain-var CFLAGS
show make -r --explain tool
printf '.if 1\n<<<<<<< HEAD\n' > conflict.mk
printf 'all:\n    echo hello\n' > spaces.mk
printf '.if 1\nall:\n' > open.mk
for file in conflict spaces open; do show make --diagnostics=rich -f $file.mk; done
