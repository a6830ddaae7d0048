# "!!=" runs its command once, at the first use; ":sh =" is "!="; :sh runs a value.
cat > Makefile <<'EOF'
LAZY !!= echo x >> count; wc -l < count
IDLE !!= touch idle
NOW:sh = echo now
CMD = echo a; echo b
all:
	@echo ${LAZY} ${LAZY} ${NOW} ${CMD:sh}
EOF
make -r
ls
