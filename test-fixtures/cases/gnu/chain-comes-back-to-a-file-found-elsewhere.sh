# The file that VPATH found loses its prerequisite, and not the intermediate file that needs it.
mkdir v; touch v/a.y
cat > Makefile <<'EOF'
VPATH = v
all: a.y
%.y: %.z ; @echo $@ from $^
%.z: %.x ; @echo $@ from $^
%.x: %.y ; @echo $@ from $^
EOF
make -r 2>&1
# GPATH renames it, and then the chain spells its very path.
make -r GPATH=v 2>&1
