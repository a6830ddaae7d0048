# A .MADE target counts as up to date, whether or not it exists, and its prerequisites are left alone.
cat > Makefile <<'EOF'
all: listed tagged
	@echo all
.MADE: listed
tagged: .MADE
listed tagged: source
	@echo make $@
source:
	@echo make $@
EOF
touch listed
make -r
