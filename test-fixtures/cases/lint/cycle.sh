cat > Makefile <<'EOF'
a.out: b.o
b.o: c.h
c.h: a.out
unused.x: unused.x
EOF
make --lint; echo "status $?"
