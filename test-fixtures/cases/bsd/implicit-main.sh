# The first target is a goal for make() from then on, and can be asked for as .MAIN.
cat > Makefile <<'EOF'
.if make(first)
R += before
.endif
first:
	@echo $@ ${R}
.if make(first)
R += after
.endif
EOF
make -r
make -r .MAIN
