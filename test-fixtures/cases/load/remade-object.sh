# An object is remade like a makefile and then loaded afresh, also when the recipe writes over it in place.
. "$(dirname "$0")/plugin.inc"
compile 1 one.so
compile 2 two.so
cat > Makefile <<'EOF'
-load plugin.so$(SETUP)
all: ; @echo 'loaded=$(.LOADED) restarts=$(MAKE_RESTARTS) $(if $(SETUP),,$(show x))'
plugin.so: $(FROM) $(FORCE) ; $(if $(FROM),cp $(FROM) $@,@echo left alone)
force:
EOF
echo '-- missing'; make FROM=one.so 2>&1
touch -d '1 hour ago' plugin.so
echo '-- pinned'; make FROM=two.so 'SETUP=(pin)' 2>&1
echo '-- stale'; make FROM=two.so 2>&1
echo '-- the recipe changes nothing'; make FORCE=force 2>&1
