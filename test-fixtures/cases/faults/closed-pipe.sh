# When nobody reads make's output any more, it lets running jobs finish, starts no more, and cleans up.
mkdir tmp
cat > Makefile <<'EOF'
all: slow late
slow: ; @echo half > $@; until test -e gone; do sleep 0.01; done; sleep 0.3; echo whole > $@
late: wait ; echo whole > $@
wait: ; @until test -e gone; do sleep 0.01; done
EOF
{ TMPDIR="$PWD/tmp" make -j2 2> errors; echo "status $?" > status; } | { exec <&-; touch gone; }
cat status errors slow
ls tmp
test -e late || echo 'late was not started'
make -s 2>&1
cat late
