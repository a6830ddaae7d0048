# -q looks at every goal, so it finds a later one that has no rule.
printf '%s\n' 'a: b' 'b: ; +@exit 1' 'c: ; @echo c' > Makefile
make -q c missing 2>&1 | head -1
make -q -k a missing 2>&1 | head -1
