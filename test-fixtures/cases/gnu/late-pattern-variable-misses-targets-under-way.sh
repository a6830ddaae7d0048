# u1 has had its pattern-specific variables looked up for the recipe of t. u2 has not.
cat > Makefile <<'EOF'
all: u1 u2
u1: t
u1 u2: ; @echo $@ [$(V)]
t: ; $(eval u%: V = late)
EOF
make -r
