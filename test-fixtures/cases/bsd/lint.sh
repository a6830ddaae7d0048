# --lint knows loop variables, long local names and modifiers, and leaves the system's makefiles alone.
mkdir mk
printf 'CFLAGS = -O\nclean:\n\trm ${CFLGS}\n' > mk/sys.mk
touch a.c
cat > Makefile <<'EOF'
SRCS = a.c
.PHONY: all
all: a.x
.for s in ${SRCS}
${s:R}.x: $s
	cp $s ${.TARGET} ${CFLGS:M-I*} $FOO
.endfor
a.x:
	touch $@
EOF
make -m mk --lint 2>&1 | grep -A1 '^warning'
