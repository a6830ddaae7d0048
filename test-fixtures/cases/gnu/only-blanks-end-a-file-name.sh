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
