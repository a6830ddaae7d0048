# A child does not get a pattern's private value, and the modifiers of an idle ?= go to the variable found.
cat > Makefile <<'EOF'
export A = global
export B = global
%ne: private A = pattern
one: ; @echo $(A) $$A
two: private B ?= unused
two: ; @echo [$(B)]
EOF
make one two
