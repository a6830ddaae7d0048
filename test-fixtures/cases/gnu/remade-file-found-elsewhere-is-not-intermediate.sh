# Two pattern rules name a.x, but directory search has found it by the second, so it stays.
mkdir v; touch v/a.x
cat > Makefile <<'EOF'
VPATH = v
all: a.z
%.z: %.x ; @echo $@ from $^
%.x: %.y ; touch $@
%.y: %.x ; @echo $@ from $^
a.y:
EOF
make -r 2>&1
ls
