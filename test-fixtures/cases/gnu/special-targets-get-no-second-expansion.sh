# A line that awaits a second expansion marks none of its files, and does not stand for all files either.
cat > Makefile <<'EOF'
.SECONDEXPANSION:
kept = lexer.ml
.SECONDARY: $$(kept) $$(info expanded)
.PHONY: old $$(kept)
.SILENT: $$(nothing)
all: lexer.cmo old
old: ; touch $@
%.cmo: %.ml ; touch $@
%.ml: %.mll ; touch $@
EOF
touch lexer.mll old
make
