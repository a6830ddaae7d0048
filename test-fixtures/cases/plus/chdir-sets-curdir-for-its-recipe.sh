# After .chdir, CURDIR is the new folder as an absolute path. Other recipes stay where they were.
mkdir -p 'my stage/deep'
printf 'inner:\n    @echo inner in $(CURDIR)\n' > 'my stage/Makefile'
cat > Makefile <<'EOF'
all: moves
    @echo $(CURDIR); pwd
moves:
    .chdir my\ stage
    @echo $(CURDIR)
    @$(MAKE) --no-print-directory
    @.chdir "deep"
    @pwd
lost:
    @.chdir absent
    @echo not reached
EOF
make -j2
make -n moves | tail -3
make lost 2>&1
