# While makefiles are remade, silent recipes stay silent and no reason is given, unless `--debug=makefile` asks.
cat > Makefile <<'EOF'
all: ; @echo all
version: FORCE ; @echo checking
FORCE:
-include version
EOF
for option in --debug=print --debug=why --trace; do make $option 2>&1; done
make --debug=makefile,print,why 2>&1 | grep checking
make --debug=makefile,print,why 2>&1 | grep 'update target'
