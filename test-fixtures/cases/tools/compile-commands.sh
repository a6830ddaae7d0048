# The entries are the commands that a real build runs, before it and after it.
mkdir bin 'sub dir' lib
cat > bin/cc <<'EOF'
#!/bin/sh
{ printf '%s: cc' "$(pwd -P)"; printf ' [%s]' "$@"; echo; } >> "$HOME/log"
while [ $# -gt 1 ]; do [ "$1" = -o ] && touch "$2"; shift; done; :
EOF
printf '#!/bin/sh\nexec "$@"\n' > bin/ccache
chmod +x bin/*
PATH=$PWD/bin:$PATH
touch 'my file.c' größe.c a.c b.c 'sub dir/s.c' lib/x.c lib/y.c
cat > Makefile <<'EOF'
CC = ccache cc
include flags.mk
export LEVEL = top
.PHONY: all sub loop
all: my\ file.o größe.o a.o obj/b.o sub loop
%.o: %.c
	@echo "$(CC) -c $<"
	$(CC) $(FLAGS) -DTEXT='"it'\''s"' -c "$<" -o "$@"
a.o: FLAGS += -DONLY_A
a.o: a.c
	dep=`echo $@ | sed 's/o$$/d/'`; \
	$(CC) $(FLAGS) -MF $$dep -c $? -o $@ > a.log 2>&1 && touch done
obj/b.o: b.c
	mkdir -p obj && cd obj && $(CC) -c ../b.c -o b.o
sub:
	touch entered && cd 'sub dir' && MORE='x y' $(MAKE) NAME=z
loop:
	+cd lib; for f in *.c; do $(CC) -c $$f || exit 1; done
flags.mk:
	@echo 'FLAGS = -O2' > $@
EOF
cat > 'sub dir/Makefile' <<'EOF'
$(info not part of the answer)
s.o: s.c
	cc -D$(LEVEL) -D$(NAME) "-DMORE=$(MORE)" -c $< -o $@
EOF
flatten() {
	sed -n -e 's/\\"/"/g' -e 's/^      "\(.*\)",\{0,1\}$/A\1/p' -e 's/^    "directory": "\(.*\)",$/D\1/p' compile_commands.json |
		awk '/^A/ { line = line (line ? " [" substr($0, 2) "]" : substr($0, 2)) } /^D/ { print substr($0, 2) ": " line; line = "" }'
}
make --compile-commands 2>/dev/null; echo "status $?"
ls
flatten | tee "$HOME/before"
make > /dev/null
cmp "$HOME/log" "$HOME/before" && echo 'as in the build'
make -s --compile-commands 2>/dev/null
flatten | cmp "$HOME/log" && echo 'as in the build'
