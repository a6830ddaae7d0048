# A comment in a recipe that ends in a backslash does not take the next line with it.
cat > Makefile <<'EOF'
all:
    # indented \
    @echo first
# in column one \
    @echo second
EOF
make
