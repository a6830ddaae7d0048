# A command whose shell would do nothing is echoed, counts as work, and has its environment expanded.
cat > Makefile <<'EOF'
export COUNT = $(shell echo expanded for $@ >> log)
all: comment trap
comment: ; # only a comment
trap:
	@set -e; trap 'rm -f $@; kill -s INT $$$$' INT TERM;
	: $@ 'is > made'
acts:
	@trap 'echo at exit' EXIT
	@: > written; ls written
	@trap 'a' NONE 2>/dev/null
EOF
make 2>&1
cat log
make -s -w trap 2>&1
make -q trap; echo "status $?"
make acts 2>&1
