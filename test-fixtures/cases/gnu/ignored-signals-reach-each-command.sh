cat > Makefile <<'EOF'
TRY = @sh -c 'kill -$1 $$$$; echo $1 is ignored' 2>/dev/null || echo $1 is fatal
all:
	$(call TRY,USR2)
	$(call TRY,HUP)
	$(call TRY,40)
	$(call TRY,41)
	$(call TRY,USR2)
EOF
trap '' USR2 HUP 40
make 2>/dev/null
