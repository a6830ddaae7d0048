# The dynamic loader reports each program that starts.
cat > Makefile <<'EOF'
export LD_DEBUG = libs
idle:
	@# comment
	@set -e; trap 'rm -f $@' INT;
busy:
	@: >/dev/null
EOF
for goal in idle busy; do
  echo "$goal: $(make $goal 2>&1 | grep -c 'transferring control')"
done
