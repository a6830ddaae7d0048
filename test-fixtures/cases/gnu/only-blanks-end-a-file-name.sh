cat > Makefile <<'EOF'
define lines
one
two 
three
endef
define last
four

endef
all: $(lines) $(last)
$(info [$(wildcard $(subst one,Makefile,$(lines)))])
Makefile: ;
%:: ; $(info [$@])
EOF
make
printf 'all: a\rb \rc\r\r\n%%:: ; $(info [$@])\n' | make -sf - | tr '\r' R
# Targets are parted by any space that is written out.
printf 'all: a b\na\rb\f: ; $(info [$@])\n' | make -sf -
