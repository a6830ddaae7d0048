# -t touches every stale target, and runs the commands of a .MAKE target.
cat > Makefile <<'EOF'
top: one two sub
one two top:
	echo rebuilt > $@
sub: .MAKE
	@echo ran $@
EOF
make -r -t; echo "exit $?"
ls
