# Tools draw the graph from these lines. The banner and the notes on GNU make's folder cache are left out.
trace() { make -r "$@" 2>&1 | sed -e '/^Reading makefiles/,$!d' -e '/^Directory /d'; }
mkdir v
touch -t 200001010000 v/s v/t x.in old left
touch -t 200101010000 v/u
touch inc.mk
cat > Makefile <<'EOF'
VPATH = v
-include no.mk
include inc.mk
all: t u x.o d old inc.mk left $(file <none) | s
t: u ; @:
u: s | old ; @:
%.o: %.m ; @touch $@
%.m: %.in ; @touch $@
d:: ; @:
d:: s ; @:
old: FORCE
FORCE:
left right &: ; @:
bad: ; @false
above: bad
plain: s
EOF
trace --debug=v,m all all
trace --debug=b t old
trace --debug=v -k above bad
trace --debug=b above
trace --debug=b -q t
touch plain
trace --debug=v plain
trace --debug=v -B u
trace --debug=b -k missing
