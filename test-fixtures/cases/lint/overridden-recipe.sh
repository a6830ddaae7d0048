cat > Makefile <<'EOF'
include rules.mk
my\ file.txt:
	echo new > "$@"
log.txt::
	echo one >> $@
log.txt::
	echo two >> $@
EOF
cat > rules.mk <<'EOF'
my\ file.txt:
	echo old > "$@"
EOF
make --lint; echo "status $?"
