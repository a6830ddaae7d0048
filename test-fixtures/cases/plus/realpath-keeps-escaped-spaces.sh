# realpath resolves a name with escaped spaces, and both it and abspath escape the spaces that they add.
mkdir 'my dir'
cd 'my dir'
touch 'a b'
ln -s 'a b' link
cat > Makefile <<'EOF'
$(info $(realpath a\ b link not\ there))
$(info $(abspath c))
all: ; @:
EOF
make
