# The parser is up to date in v. Making its header writes a second one here, which only patterns name.
mkdir v; touch -t 202001010001 v/p.y; touch -t 202001010002 v/p.c
cat > Makefile <<'EOF'
VPATH = v
all: p.c p.h p.o
%.c %.h: %.y ; touch $*.c $*.h
%.o: %.c ; @echo compile $<
EOF
make -r
ls . v
