# The recipe leaves no p.h here. The next implicit rule that names it gets the time of the one in v.
mkdir v; touch -t 202001010001 v/p.h; touch -t 202001010002 p.y; touch -t 202001010003 a.o b.o
cat > Makefile <<'EOF'
all: a.o b.o
%.h: %.y ; @echo $@
%.o: p.h ; @echo $@
EOF
make -r VPATH=v
make -r VPATH=v -n
make -r VPATH=./v -n
