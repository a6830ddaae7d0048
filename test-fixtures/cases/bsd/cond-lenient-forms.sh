# A word on the left, text after > and >=, a semicolon in a string, text alone, and fractions all work.
while read -r e; do
  printf 'W = pear\nN = 5\nS = a;c.c\nVOID =\n.if %s\nR = true\n.else\nR = false\n.endif\n' "$e" > Makefile
  echo "$e: $(make -r -V R)"
done <<'EOF'
pear == ${W}
plum == ${W}
${N} > 3 || 0
(${N} >= 6)
${S:R} == "a;c"
${W}
${VOID}
1.5 > 1.25
${N} == 5.0
EOF
