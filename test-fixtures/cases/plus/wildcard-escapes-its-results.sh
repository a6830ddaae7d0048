# The results of wildcard have their spaces escaped, so they serve as sources.
touch 'a b.txt' 'c  d.txt' 'e\ f.txt' g.txt
cat > Makefile <<'EOF'
FOUND := $(wildcard *.txt)
$(info $(FOUND))
all: $(FOUND)
    @printf '<%s>\n' $(.SOURCES)
EOF
make
