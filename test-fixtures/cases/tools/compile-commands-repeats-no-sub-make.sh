# Each level starts the next four times, and the rule for the fresh makefile is left alone.
touch -t 202001010000 Makefile.in a.c
cat > Makefile <<'EOF'
$(shell echo $(MAKECMDGOALS) >> "$$HOME/read")
level1 level2 level3 level4: level%: Makefile
	for n in 1 2 3 4; do $(MAKE) level$$(($* + 1)); done
level5:
	cc $(FLAVOUR) -c a.c
both:
	FLAVOUR=-O1 $(MAKE) level5; FLAVOUR=-O2 $(MAKE) level5
Makefile: Makefile.in
	$(MAKE) refresh
EOF
mkdir scratch
TMPDIR=$PWD/scratch make --compile-commands level1
cat "$HOME/read"
ls -A scratch
make --compile-commands both
