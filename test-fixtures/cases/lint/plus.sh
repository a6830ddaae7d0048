touch 'my file.c'
cat > Makefile <<'EOF'
SOURCES = my\ file.c   # all of them
ifset VERBOS
VERBOSE_FLAG = -v
endif
.PHONY : all
all : my\ file.c gone\ file.h
    cd build
    .chdir build
    $(CC) $(VERBOS) -o $(.TARGET) $(quote $(SOURCE))
clean :
    rm -f *.o
EOF
make --dialect=plus --lint; echo "status $?"
