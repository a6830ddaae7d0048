# An unknown or broken modifier gives a message and nothing, and the run succeeds.
cat > Makefile <<'EOF'
W = b a
all:
	@echo '[${W:O}] [${W:Udefault}] [${W:Z}] [${W:C/(/x/}]'
EOF
make -r 2>errors; echo "exit $?"
sed "s|\(C.*}\):.*|\1|" errors
