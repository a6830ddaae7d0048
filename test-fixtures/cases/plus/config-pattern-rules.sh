# Pattern rules in make.conf are built-in rules: those of the makefile come first, and -r drops them.
cat > make.conf <<'EOF'
%.html : %.txt
    @echo configured $(.SOURCE)
EOF
touch a.txt b.txt b.md
printf '%%.html: %%.md\n    @echo own $(.SOURCE)\n' > Makefile
make a.html b.html
make -r a.html
echo "exit $?"
printf '%%.html: %%.txt\n' > cancel.mk
make -f cancel.mk a.html
echo "exit $?"
