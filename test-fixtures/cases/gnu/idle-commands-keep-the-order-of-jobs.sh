# Under -j, a job that needs no shell does not let its dependent overtake the next job, and is waited for.
cat > Makefile <<'EOF'
all: after beside
after: idle ; : after
idle: ; # idle
beside: ; : beside
broken: idle none
EOF
make -j 2>&1
make -j2 broken 2>&1
