cat > Makefile <<'EOF'
include made
all: ; @echo $(origin MAKE_RESTARTS) $(MAKE_RESTARTS)
made: ; @touch $@
EOF
make -e
rm made
make -e -f Makefile --eval 'MAKE_RESTARTS = 7'
