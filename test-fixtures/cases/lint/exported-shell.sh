cat > Makefile <<'EOF'
export VERSION = $(shell git describe)
DATE = $(shell date)
STAMP = built $(DATE)
export STAMP

export HOST := $(shell hostname)
export LAZY = $(eval LAZY := $$(shell id))$(LAZY)
LOCAL = $(shell pwd)
EOF
make --lint; echo "status $?"
