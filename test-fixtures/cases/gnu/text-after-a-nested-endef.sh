# Each `endef` inside a definition is checked too, though it stays in the value.
cat > Makefile <<'EOF'
define outer
define first
endef one
define second
  endef # a comment
define third
endef \
 two
	endef in a recipe line
define fourth
endef#x
endef \# three\\# a comment
endef
$(info $(value outer))
define text
define a
define b
endef b
endef
endef
$(eval $(value text))
define open
define inner
endef x
EOF
make 2>&1
