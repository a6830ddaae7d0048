# .path places double-colon targets, both targets of one recipe, and a stale target that only vpath found.
mkdir out old
touch -d 2020-01-01 old/x.gen
touch p.y
cat > Makefile <<'EOF'
vpath %.gen old
.path %.gen out
.path %.log out
.path %.c out
.path %.h out
.path %.here . out
all: twice.log p.c p.h x.gen a.here
    @echo $(.SOURCES)
twice.log::
    @echo first $(.TARGET)
twice.log::
    @echo second $(.TARGET)
%.c %.h: %.y
    @echo once $(.TARGET); touch out/$(.STEM).c out/$(.STEM).h
x.gen a.here: p.y
    @echo $(.TARGET)
EOF
make 2>&1
