# Phony, folder and future prerequisites, which make a target stale on every run.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
.PHONY: setup check
report: setup
	date > $@
setup:
	mkdir -p out
out/a: a out
	cp a $@
copy: early
	cp $< $@
app: version.h
	cc -o $@ main.c
version.h: FORCE
	./update-version
FORCE:
check: a
	./check a
EOF
mkdir out
at 09:00 a; at 10:00 report out/a copy version.h app; at 11:00 out
touch -d 2200-01-01 early
for goal in report out/a app check; do show make --explain $goal; done
make --explain copy 2>/dev/null
