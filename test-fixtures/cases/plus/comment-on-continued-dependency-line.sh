# A comment on a continued dependency line ends at the backslash, whatever it holds.
touch a b c
cat > Makefile <<'EOF'
one # first: of $(two \
two : a # not ; a recipe \
      # X = 1 \
      b \
      c # last
    @echo $(.TARGET): $(.SOURCES)
EOF
make one two
