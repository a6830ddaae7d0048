# Conditions follow C's unsigned arithmetic and read binary constants, and overflow does not stop the scan.
while read -r expression; do
  printf '#if %s\n#error true\n#else\n#error false\n#endif\n' "$expression" > t.c
  printf '%s -> %s\n' "$expression" "$(makedepend -b t.c 2>&1 | sed 's/.*#error //')"
done <<'EOF'
-1 < 0u
0b11 == 3
0xFFFFFFFFFFFFFFFF > 0
-1 >> 1 == -1
(0 ? 1u : -1) > 0
1'000 == 1000
(-9223372036854775807 - 1) / -1 < 0
1 << 1000
EOF
