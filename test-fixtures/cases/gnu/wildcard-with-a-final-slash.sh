# After a plain name it matches any file, and stays only on a folder. After a wildcard it matches folders alone.
mkdir folder
touch file f folder/inner
ln -s nowhere link
cat > Makefile <<'EOF'
$(foreach name,file/ file// f/ folder/ link/ none/ */ */inner/ fi*/ folder/inner/,$(info $(name) [$(wildcard $(name))]))
all: ; @:
EOF
make
