# --explain=json is one object, and names stay text in it.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
$(info this goes to standard error)
out: in"\ put
	cp '$<' $@
EOF
at 10:00 out Makefile; at 11:00 'in" put'
make --explain=json 2>/dev/null
show make --explain=yaml
