# Pattern rules and static pattern rules take escaped spaces in the stem and in the pattern.
mkdir 'raw data'
touch 'day one.in' 'day two.in' 'raw data/x y.csv' 'raw data/z.csv' 'late one.src'
cat > Makefile <<'EOF'
show = @printf '%s\n' '$(.TARGET,Q) from $(.SOURCES,Q), stem $(.STEM,Q)'
all: day\ one.out day\ two.static sum\ of\ x\ y sum\ of\ z.static late\ one.second
%.out: %.in
    $(show)
day\ two.static: %.static: %.in
    $(show)
sum\ of\ %: raw\ data/%.csv
    $(show)
sum\ of\ z.static: sum\ of\ %.static: raw\ data/%.csv
    $(show)
.SECONDEXPANSION:
%.second: $$(addsuffix .src,$$(.STEM))
    $(show)
EOF
make
