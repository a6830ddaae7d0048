# A link that $(eval) declared names the macro and its line, and the default goal has its source.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
.DEFAULT_GOAL := client
define program
$(1): $(1).c util.h
	$$(CC) -o $$@ $$<
endef
$(foreach name,server client,$(eval $(call program,$(name))))
EOF
at 09:00 client.c; at 10:00 client; at 11:00 util.h
show make --explain
