# --lint names each place and command that has kept a lint quiet. That changes neither its output nor its status.
cat >Makefile <<'END'
BIN := $(shell go env GOPATH)/bin
.PHONY: all
all: $(BIN)/tool
$(BIN)/tool: ; touch $@
include $(shell pg_config --pgxs)
END
make --lint 2>&1 >/dev/null
make --lint 2>/dev/null
echo "status $?"
make --lint=json 2>&1 | grep '"at"\|"command"\|"everywhere"'
