# The script is one line, so only its first prefix counts.
cat > Makefile <<'EOF'
.ONESHELL:
later:
	@echo $(info expanded)a
	+echo b
first:
	+@echo a
	echo b
named:
	@echo a
	: $(MAKE)
EOF
make -t later first named 2>&1
ls
