touch test.c main.c
cat > Makefile <<'EOF'
all: prog test
clean:
	rm -f prog
greet:
	@echo hello
build:
	go build ./...

LIST = install check
.PHONY: $(LIST)
install check:
	cp prog /usr/bin
prog: main.c
	$(CC) -o $@ $<
test: test.o
dist:
	mkdir -p dist
version:
	echo 1 > $@
install-stamp:
	touch install-stamp
docs:
	doxygen
help: FORCE
	@echo help
FORCE:
EOF
make --lint; echo "status $?"
