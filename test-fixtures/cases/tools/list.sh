cat > Makefile <<'EOF'
$(info not part of the answer)
include more.mk
.DEFAULT_GOAL := all
ACTIONS = lint fmt
.PHONY: all clean _helper $(ACTIONS) my\ target größe 日本 it's

all: prog ## Build "everything"

## Remove what was built,
## and the logs too.
clean:
	touch ran

## test: Run the tests
.PHONY: test
test: all

# An ordinary comment.
$(ACTIONS):
	touch ran
_helper: ; touch ran
prog: main.o
main.o: main.c
main.c: FORCE
FORCE:
docs/index.html: ## The manual
	touch ran
my\ target: ## With a space
größe 日本: ## Not ASCII
it's: ; @touch ran ## With a quote
run-%: ## Run one example
	touch ran
ifdef NEVER
deploy: ## Not in this branch
endif

########
## Another section

install: prog
	touch ran
.PHONY: install
## How these are made
$(addsuffix .po,a b c d):
	touch ran
EOF
printf 'release: ## From another file\n\ttouch ran\n' > more.mk
make --list 2>/dev/null; echo "status $?"
ls
make --list all 2>&1; echo "status $?"
printf 'all: prog\nprog: a.o\nclean: ; rm prog\n%%.o: %%.c | obj ; cc $<\nobj: ; mkdir obj\n' > Makefile
make --list
rm Makefile
make --list 2>&1; echo "status $?"
