cat > Makefile <<'EOF'
.SECONDEXPANSION:
a: b c | d
a: $$(info [$$?] [$$^]) ; @echo $?
EOF
touch -t 200001010000 b c d
touch a
make -B
make
