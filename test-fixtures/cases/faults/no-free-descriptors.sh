# With few descriptors make builds all or fails with status 2. It never gives a wrong result, and the next run finishes.
mkdir tmp sub
export TMPDIR="$PWD/tmp"
touch sub/a.in sub/b.in
echo 'WORD := $(shell echo whole)' > word.mk
cat > Makefile <<'EOF'
.DELETE_ON_ERROR:
-include word.mk
list: $(patsubst %.in,%.out,$(wildcard sub/*.in)) ; @echo $(WORD) $^ > $@
%.out: %.in ; @cp $< $@
EOF
for most in 4 5 6 7 8 9 10 12; do
    for options in -j1 -j3 '-j3 -O'; do
        rm -f list sub/*.out
        (ulimit -n $most; exec make $options) > log 2>&1
        status=$?
        test $status = 0 || test $status = 2 || echo "$most $options: status $status"
        make -s
        test "$(cat list)" = 'whole sub/a.out sub/b.out' || echo "$most $options: $(cat list)"
        ls tmp
    done
done
cat list
