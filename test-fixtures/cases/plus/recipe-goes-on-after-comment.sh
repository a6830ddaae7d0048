# The lines below an indented comment still belong to the recipe, and errors name their own line.
cat > Makefile <<'EOF'
all:
    # before anything
    @echo first
    # between
	# after a tab
    @echo second
fails:
    # a remark
    @false
EOF
make
make fails 2>&1
