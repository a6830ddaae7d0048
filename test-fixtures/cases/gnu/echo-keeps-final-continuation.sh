# A command that ends in a continuation, because what followed expanded to nothing, is echoed with that newline.
cat > Makefile <<'EOF'
define two
echo c \$(newline)
echo d

endef
define newline


endef
all:
	echo a \
	$(nothing)
	echo b; \
	$(nothing)
	$(two)
	echo e\\$(newline)
	echo f\\$(newline)echo g
	echo "h"\\$(newline)
EOF
make 2>&1
make -n 2>&1
