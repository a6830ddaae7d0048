# D, F and Q apply to the order-only list.
mkdir logs
touch 'logs/day one' stamp
cat > Makefile <<'EOF'
all: | logs/day\ one stamp
    @printf '%s\n' '$(|D)' '$(|F)' '$(|Q)'
EOF
make
