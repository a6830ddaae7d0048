# := in make.conf expands at once, and sees the environment and the command line.
cat > make.conf <<'EOF'
BASE = early
FIXED := $(BASE)
LAZY = $(BASE)
EOF
printf 'BASE = late\nall:\n    @echo $(FIXED) $(flavor FIXED) $(LAZY)\n' > Makefile
make
BASE=inherited make
make BASE=given
