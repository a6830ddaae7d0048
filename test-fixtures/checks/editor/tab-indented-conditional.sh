# The editor shows no error for a tab-indented `endif` that make accepts.
# Needs: python3
cat > Makefile <<'END'
ifndef QUIET
	ifndef SKIP
all: ; @:
DONE = 1
	endif
endif
END
timeout 20 make -s || exit 1
test "$(lsp_errors)" = checked
