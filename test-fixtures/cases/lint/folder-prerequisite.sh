mkdir assets
touch main.c
cat > Makefile <<'EOF'
.PHONY: all
all: obj/main.o obj/other.o assets.tar obj
obj/%.o: %.c obj
	$(CC) -c -o $@ $<
obj:
	mkdir -p $@

obj/other.o: main.c | obj
	$(CC) -c -o $@ $<
assets.tar: assets
	tar cf $@ $<
EOF
make --lint; echo "status $?"
