# The header in v needs the parser, whose rule has a header of its own as a peer.
mkdir v; touch -t 202001010001 v/p.h; touch -t 202001010002 p.c; touch -t 202001010003 v/p.y
cat > Makefile <<'EOF'
VPATH = v
all: p.h
%.h: %.c ;
%.c %.h: %.y ; @echo $@ from $<
EOF
make -r 2>&1
