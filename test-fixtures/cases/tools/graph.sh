cat > Makefile <<'EOF'
$(info not part of the answer)
.PHONY: all
all: prog größe.txt
prog: my\ file.o "q".o | out
	+touch ran
%.o: %.c
	touch ran
größe.txt: a&amp.in back\slash gone
	touch ran
out: ; mkdir out
EOF
touch -t 202001010000 'my file.c' '"q".c' 'a&amp.in' 'back\slash'
touch -t 202101010000 'my file.o' '"q".o' prog
touch 'my file.c'
make --graph 2>/dev/null; echo "status $?"
make --graph -C . '"q".o' 2>/dev/null | tail -n 4
make --graph nothing 2>&1; echo "status $?"
test -e ran || echo 'no recipe ran'
