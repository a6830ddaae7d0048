cat > Makefile <<'EOF'
NAME = x
Q = @
LDFLAGS = -Wl,-rpath,$ORIGIN
.PHONY: all
all:
	echo $NAME
	echo $HOME
	for f in a b; do echo $f; done

	$Qecho $@ $$HOME $(foreach d,a b,$dx) $V
	@# costs $USD
define SCRIPT
print "$name"
endef
export TEXT := $(value SCRIPT)
EOF
make --lint; echo "status $?"
