cat > Makefile <<'EOF'
V = global
all: a b c
a b c: ; @echo $@ [$(V)]
a b: override V += own
a: V := lost
b: V ?= unused
c%: override V += own
c%: V = lost
all: cc
cc: ; @echo $@ [$(V)]
EOF
make -r
