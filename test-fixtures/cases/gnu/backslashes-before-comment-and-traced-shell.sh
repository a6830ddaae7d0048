# Backslashes before a comment are halved, and a warning in SHELL names the recipe.
cat > Makefile <<'EOF'
A = a\\#x
SHELL = $(warning making $@)/bin/sh
all:
	@printf '%s\n' '$A'
EOF
make 2>&1
