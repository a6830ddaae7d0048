# The manual's pattern, suffix and static pattern rules, with target-local and pattern-local macros.
mkdir lib
for unit in a b c d lib/e; do echo "int $(basename $unit)(void) { return N; }" > $unit.c; done
echo 'int a(void), b(void), c(void), d(void), e(void); int main(void) { return a() + b() + c() + d() + e(); }' > main.cc
cat > Makefile <<'EOF'
CFLAGS = -DN=1
FAST := c.o
SLOW := d.o

sum : main.o a.o b.o $(FAST) $(SLOW) lib/e.o | out
    @gcc -o out/$(.TARGET) $(.SOURCES)
out :
    mkdir out

%.o : %.c
    gcc -c $(CFLAGS) -o$(.TARGET) $(.SOURCE)
.SUFFIXES : .cc .o
.cc.o :
    gcc -c -xc -o$(.TARGET) $(.SOURCE)
$(FAST) : %.o : %.c
    gcc -c -DN=4 -o$(.TARGET) $(.SOURCE)
$(SLOW) : %.o : %.c
    gcc -c -DN=8 -o$(.TARGET) $(.SOURCE)

b.o : CFLAGS += -UN -DN=2
lib/%.o : CFLAGS += -UN -DN=16
EOF
make
out/sum
echo "exit $?"
