cat > Makefile <<'EOF'
DIR = /opt/app   # where it goes
all: NAME := tool # its name

TIGHT = a# no blank
EMPTY = # nothing
CFLAGS += -O2 # a list
nothing :=
gap := $(nothing) # the manual's way
ENTER = cd # the space is needed
.PHONY: all
all:
EOF
make --lint; echo "status $?"
