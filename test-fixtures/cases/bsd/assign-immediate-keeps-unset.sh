# ":=" keeps references to unset variables for later, and turns $$ into $.
cat > Makefile <<'EOF'
SET = now
V := ${SET} ${LATE:U} $$X ${.TARGET}
LATE = late
X = ex
all:
	@echo ${V}
EOF
make -r -V V
make -r
