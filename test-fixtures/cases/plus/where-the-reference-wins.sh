# dir keeps its slash, a doubled backslash stays, an indented directive below a rule is a command,
# .path applies to names with a folder, only $(shell) sets .SHELLSTATUS, and % needs a character.
cat > Makefile <<'EOF'
BACK = a\\
$(shell exit 3)
$(info $(dir a/b c) $(BACK))
.path %.o obj
.path elsewhere
all: sub/r.o
    export A=1
    @echo $(.SOURCE) $(.SHELLSTATUS) a\;b
sub/r.o: ; @:
x%: ; @echo matched
EOF
make
make x
echo "exit $?"
