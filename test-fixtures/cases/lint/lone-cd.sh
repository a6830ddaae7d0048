cat > Makefile <<'EOF'
.PHONY: all
all:
	@cd "my docs"
	cd src && ls
	cd src; \
	ls
	cd src $(AND_THEN)
define template
$(1): FORCE
	cd $(1) || exit 1
	ls
endef
EOF
make --lint; echo "status $?"
echo .ONESHELL: >> Makefile
make --lint; echo "status $?"
