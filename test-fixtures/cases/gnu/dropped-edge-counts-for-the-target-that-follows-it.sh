# u drops the edge from its peer t to all, while t is following it. The missing file still makes t stale.
touch -t 202001010001 in u; touch -t 202001010002 t
cat > Makefile <<'EOF'
all: u
t: all
t u &: in ; @echo $@
EOF
make -r t 2>&1
