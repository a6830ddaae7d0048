# Under -j2 the next job starts while a comment's shell would still run, so it runs though the first job then fails.
cat > Makefile <<'EOF'
all: first second
first:
	# comment
	@./missing
second: ; @sleep 0.3; touch $@
EOF
make -j2 2>&1
ls
