# $! and .ARCHIVE name the archive, and a member that is newer than its file is left alone.
cat > Makefile <<'EOF'
.SUFFIXES: .o .a
.o.a:
	@echo put $< into $! ${.ARCHIVE}
EOF
printf '!<arch>\n%-16s%-12s%-6s%-6s%-8s%-10s`\nabc\n' held.o 1577923200 0 0 644 4 > box.a
touch -d 2020-01-01 held.o loose.o
make -r -q 'box.a(held.o)'; echo "exit $?"
make -r 'box.a(loose.o)'
printf 'all: box.a(held.o loose.o)\n' > Makefile
make -r || echo failed
