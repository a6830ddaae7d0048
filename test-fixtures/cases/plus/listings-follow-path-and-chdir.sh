# -p shows .path lines and none of GNU's rules, and --compile-commands follows .path and .chdir.
mkdir "it's"
touch main.c "it's/x.c"
cat > Makefile <<'EOF'
.path %.o . obj
.path %. bin
app: main.c
    gcc -o $(.TARGET) $(.SOURCE)
    @.chdir it's
    gcc -c x.c
EOF
make -pq | grep '^\.path\|COMPILE'
make -s --compile-commands >/dev/null
grep -o '"\(file\|output\)": "[^"]*"' compile_commands.json
