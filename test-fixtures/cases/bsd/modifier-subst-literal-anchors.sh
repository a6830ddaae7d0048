# In :S, \^ and a final \$ match those characters.
cat > Makefile <<'EOF'
W = ^a ba$$ a
all:
	@echo '${W:S/\^a/1/} | ${W:S/a\$/2/}'
EOF
make -r
