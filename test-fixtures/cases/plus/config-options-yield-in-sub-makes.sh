# The options of make.conf lose to the command line in a sub-make too, which shares its parent's job slots.
echo 'GNUMAKEFLAGS = --warn-undefined-macros -j3 -Oline --no-print-directory' > make.conf
cat > Makefile <<'EOF'
all:
    @$(MAKE) inner
inner:
    @echo $(filter -j% -O%,$(MAKEFLAGS)) $(NEVER_SET)
EOF
make 2>&1
make --no-warn-undefined-macros -j2 -Otarget 2>&1
