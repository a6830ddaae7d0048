# Each flag of -d prints its own kind of line.
touch x.in m.o
cat > Makefile <<'EOF'
.SUFFIXES: .in .out
.in.out:
	@:
.for v in one
.  if exists(x.in)
V = $v
.  endif
.endfor
all: x.out ./a b lib.a(m.o)
	@: make
all:
	@: again
a b lib.a(m.o):
	@:
EOF
for flag in a c d D e f h n s T v; do echo "-d$flag: $(make -r -j2 -d$flag 2>&1 | tail -n 1)"; done
make -r -dt | head -n 1
make -r -dg1 | grep '^x.out'
make -r -dg2 | grep -B1 '^x.out'
