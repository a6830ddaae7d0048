# Grouped targets, .WAIT, :::=, let and intcmp are as in GNU make 4.4.1.
cat > Makefile <<'EOF'
A = one
B :::= $(A) $$x
A = two
all: left .WAIT right
    @echo '$(B) $(let a b,1 2,$b$a) $(intcmp 1,2,less)'
left right &:
    @echo both; touch left right
EOF
make -j2
