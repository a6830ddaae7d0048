# Modifiers and loops do not split at quoted blanks.
cat > Makefile <<'EOF'
W = "a b" c\ d e
R := ${W:S/^/-/}
.for w in ${W}
R += <${w}>
.endfor
EOF
make -r -V R
