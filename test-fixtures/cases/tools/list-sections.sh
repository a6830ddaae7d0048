# --list has sections, variables and plain comments, but no licence, banner, reminder or code that is switched off.
cat > Makefile <<'END'
# Copyright 2020 The Authors
# Use it as you like.
all: build

PORT ?= 80 ## Where to listen
## Flags for the linker
LINK = -s
# The image to push
IMAGE ?= app:$(PORT)
# Only for the makefile itself
INNER = 1
## Tool Versions
LINTER ?= 1
TESTER ?= 2
ifdef NEVER
UNSET ?= 1 ## Not in this branch
CHOICE = a ## Depends on a branch
else
CHOICE = b
endif
include more.mk

##@ Building

.PHONY: all build check old docs debug release
##########
# Stages
##########
# Compile everything
# nolint: bare-make
build: ; cc
# Run the old tests
#old-tests: build
#	./old
check: ; ./check
# CFLAGS += -g
old: ; ./old
# TODO: speed this up
docs: ; ./docs
# Build with symbols
debug: CFLAGS += -g
debug: build
# Tags a release. It then waits
# for the mirrors, which
# may take a long
# time.
release: ; ./release
# How objects are made
main.o: main.c

##@ Running
#? docker:up: Start the containers
docker\:up: ; docker
## serve      on $(PORT)
serve: ; ./serve
END
printf '# Makefile for the rest\n.PHONY: other\nother: ; :\n##@ Building\nmore: ## From another file\n' > more.mk
PORT=secret make --list
printf '##@ A "b"\nX ?= $(Y) ## caf\351\r\n.PHONY: a\n## One\n## two\na: ;\n' > Makefile
make --list=json
