# A macro is not expanded inside its own expansion, so what is left of its name counts as zero.
cat > macros.h <<'EOF'
#define SELF SELF
#define MORE (MORE + 1)
#define PING PONG
#define PONG PING
#define SAME(x) x
#define CALL(x) x + CALL
EOF
while read -r expression; do
  printf '#if %s\n#error true\n#else\n#error false\n#endif\n' "$expression" > t.c
  printf '%s -> %s\n' "$expression" "$(makedepend -b -include macros.h t.c 2>&1 | sed 's/.*#error //')"
done <<'EOF'
SELF
MORE == 1
PING
SAME(MORE) == 1
SAME(SAME(2)) == 2
CALL(3) == 3
EOF
