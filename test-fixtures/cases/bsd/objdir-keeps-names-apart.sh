# A file in the object folder and one of the same name among the sources are two targets.
mkdir obj
cat > Makefile <<'EOF'
${.CURDIR}/table: table
	@echo copy $> to $@
table:
	@echo make $@
EOF
make -r 2>&1
