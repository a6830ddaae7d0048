# b names the missing a twice, and loses both, so it is up to date.
touch b
cat > Makefile <<'EOF'
a: b ; @echo $@
b: a a ; @echo $@
EOF
make -r --shuffle=reverse 2>&1
