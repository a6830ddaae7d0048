cat > Makefile <<'EOF'
.PHONY: all
all:
# nolint: lone-cd (it checks that the folder is there)
	cd one
	cd two # nolint: lone-cd
	@# nolint: bare-make, lone-cd
	make
	cd three
# nolint: trailing-blanks
A = a # b
EOF
make --lint; echo "status $?"
make --lint MAKE_NOLINT='lone-cd trailing-blank unknown-lint'; echo "status $?"
echo 'MAKE_NOLINT += lone-cd trailing-blank' >> Makefile
make --lint | grep '^warning'
