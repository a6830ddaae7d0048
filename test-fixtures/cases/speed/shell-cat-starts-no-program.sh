# Linux counts the page faults of the children that a process has waited for.
echo 1.2 > VERSION
cat > Makefile <<'EOF'
$(info $(shell cat $(ARGUMENTS)))
all: ; @[ $$(cut -d' ' -f11 /proc/$$PPID/stat) -gt 0 ] && echo cat ran || echo none ran
EOF
make ARGUMENTS=VERSION
make ARGUMENTS='-- VERSION'
