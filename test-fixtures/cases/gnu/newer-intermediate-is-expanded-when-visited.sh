touch source
cat > Makefile <<'EOF'
all: first second.x
first: source
.SECONDEXPANSION:
source: $$(info source is expanded)
.SECONDARY:
%.x: $$(info the pattern is expanded) ; @echo $@
EOF
make
