# Binary operators group from the left, and ?: from the right.
while read -r expression; do
  printf '#if %s\n#error true\n#else\n#error false\n#endif\n' "$expression" > t.c
  printf '%s -> %s\n' "$expression" "$(makedepend -b t.c 2>&1 | sed 's/.*#error //')"
done <<'EOF'
10-3-2 == 5
100/10/5 == 2
2*3%4 == 2
(256>>2>>1) == 32
3>2>1
(1 ? 2 : 0 ? 3 : 4) == 2
EOF
