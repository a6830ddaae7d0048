# Under -j, what follows .WAIT starts once what precedes it is done.
cat > Makefile <<'EOF'
all: slow .WAIT quick
slow:
	@sleep 0.2; echo slow
quick:
	@echo quick
EOF
make -r -j2
