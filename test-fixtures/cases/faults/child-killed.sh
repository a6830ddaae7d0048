# A recipe that is killed loses its target unless that is precious, and the next run finishes the build.
cat > Makefile <<'EOF'
all: plain kept
.PRECIOUS: kept
plain kept:
	@echo half > $@; test -z "$(DIE)" || kill -KILL $$$$; echo whole > $@
EOF
make -k DIE=1 2>&1
echo "status $?:" *
rm kept
make -j2 2>&1
cat plain kept
