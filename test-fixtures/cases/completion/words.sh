# --list=completion has targets and variables with their descriptions. It runs nothing, and guesses no name.
cat > Makefile <<'END'
VERSION := $(shell touch ran; git describe)
DEBUG ?=
PORT ?= 80 ## Where to listen
ifndef TOKEN
$(error TOKEN is not set)
endif
## Build it,
## all of it
all: x.o
x.o app-$(VERSION):
run-%: ## A pattern is no word
	./run
END
make --list=completion; echo "status $?"
ls
