# References in :M and :N patterns are not expanded, but a loop's variable is put in anywhere as text.
cat > Makefile <<'EOF'
W = a.c b.h
P = *.c
W_c = named
R := [${W:M$P}] [${W:N$P}]
.for s in c
.  if !empty(W:M*.$s)
R += ${W:M*.${s}} ${W_$s}
.  endif
.endfor
all:
	@echo ${R}
EOF
make -r
