# Linux counts the page faults of the children that a process has waited for.
# Needs: /proc/self
cat > Makefile <<'EOF'
REPORT = @[ $$(cut -d' ' -f11 /proc/$$PPID/stat) -gt 0 ] && echo $@: a shell ran || echo $@: none ran
idle:
	@# comment
	@set -e; trap 'rm -f $@' INT;
	$(REPORT)
busy:
	@: >/dev/null
	$(REPORT)
EOF
make idle
make busy
