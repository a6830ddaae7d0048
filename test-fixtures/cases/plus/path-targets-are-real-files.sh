# A target that .path places is made, found again, touched and deleted in its folder.
mkdir 'my obj'
touch -d 2020-01-01 a.c b.y
cat > Makefile <<'EOF'
.path %.o my\ obj
.path %.c my\ obj
.DELETE_ON_ERROR:
all: a.o b.o
%.o: %.c
    cp $(.SOURCE,Q) $(.TARGET,Q)
%.c: %.y
    @cp $(.SOURCE,Q) $(.TARGET,Q)
bad.o:
    @touch $(.TARGET,Q); false
EOF
make
make
make bad.o 2>&1
rm 'my obj/a.o'
make -t a.o
ls . 'my obj'
