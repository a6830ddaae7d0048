# Sources given to obj/unit.o, as makedepend -pobj/ writes them, count for the unit.o that .path puts there.
mkdir obj
touch -d 2020-01-01 unit.c unit.h
cat > Makefile <<'EOF'
.path %.o obj
all: unit.o
%.o: %.c
    @echo $(.TARGET) from $(.SOURCES); touch -d 2021-01-01 $(.TARGET)
obj/unit.o: unit.h
EOF
make
make
touch -d 2022-01-01 unit.h
make
