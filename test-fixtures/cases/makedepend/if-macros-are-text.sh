# A macro is replaced by its tokens, without added brackets.
echo '#define SUM 1+2' > macros.h
while read -r expression; do
  printf '#if %s\n#error true\n#else\n#error false\n#endif\n' "$expression" > t.c
  printf '%s -> %s\n' "$expression" "$(makedepend -b -include macros.h t.c 2>&1 | sed 's/.*#error //')"
done <<'EOF'
SUM*2 == 5
SUM*2 == 6
EOF
