# Nested calls, ## and variable arguments work in a condition.
cat > macros.h <<'EOF'
#define TWICE(n) ((n) * 2)
#define APPLY(f, n) f(n)
#define GLUE(a, b) a ## b
#define JOIN(a, b) GLUE(a, b)
#define ONE 1
#define ONE2 99
#define LATER TWICE
#define THIRD(a, b, c, ...) c
#define COUNT(...) THIRD(__VA_ARGS__, 2, 1)
#define ANY(...) 0 __VA_OPT__(+ 1)
#define GNU(rest...) THIRD(0, ## rest, 1, 0)
#define HAS_ONE defined(ONE)
EOF
while read -r expression; do
  printf '#if %s\n#error true\n#else\n#error false\n#endif\n' "$expression" > t.c
  printf '%s -> %s\n' "$expression" "$(makedepend -b -include macros.h t.c 2>&1 | sed 's/.*#error //')"
done <<'EOF'
TWICE(TWICE(3)) == 12
APPLY(TWICE, APPLY(TWICE, 1)) == 4
GLUE(ONE, 2) == 99
JOIN(ONE, 2) == 12
GLUE(, 7) == GLUE(7, )
1 GLUE(<, <) 2 == 4
LATER(4) == 8
TWICE == 0
COUNT(a) == 1 && COUNT(a, (b, c)) == 2
ANY(x) && !ANY()
GNU(x) && !GNU()
HAS_ONE
EOF
