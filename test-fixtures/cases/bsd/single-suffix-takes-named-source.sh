# For a target with commands or prerequisites, a single-suffix rule applies only if its source is among them.
touch a.in b.in c.in d.in other
cat > Makefile <<'EOF'
.SUFFIXES: .in
.in:
	@echo $@ from $<
all: a b c d
a: other a.in
b: b.in
	@echo own commands, with $<
c: other
d: LENT
LENT: .USE
	@echo lent to $@
EOF
make -r
