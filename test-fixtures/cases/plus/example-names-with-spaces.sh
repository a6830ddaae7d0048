# The manual's three ways to hand a name with a space to the compiler.
echo '#define N 1' > config.h
for way in one two three; do printf '#include "config.h"\nint %s = N;\n' $way > "way $way.c"; done
cat > Makefile <<'EOF'
CC = gcc
all : way\ one.o way\ two.o way\ three.o
way\ one.o : way\ one.c config.h
    $(CC) -c -o$(.TARGET) $(.SOURCE)
way\ two.o : way\ two.c config.h
    $(CC) -c -o$(quote $(.TARGET)) $(quote $(.SOURCE))
way\ three.o : way\ three.c config.h
    $(CC) -c -o$(.TARGET,Q) $(.SOURCE,Q)
EOF
make
make
