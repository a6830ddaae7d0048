# These runs are repeated, and --explain-last says why.
cat >Makefile <<'END'
.PHONY: test input clock grow fail
test: prog ; @./prog
prog: ; @cp /bin/true $@
input: ; @head -c 1
clock: ; @date +%N
grow: ; @echo x >>log
fail: ; @false
END
for pair in 'test:runs .prog' 'input:terminal' "grow:log. was written"; do
  for _ in 1 2; do echo x | must make --skip-unchanged "${pair%:*}"; done
  must says "not be skipped.*${pair#*:}" make --explain-last
done
must test "$(make --skip-unchanged clock)" != "$(make --skip-unchanged clock)"
must not make --skip-unchanged fail; not make --skip-unchanged fail
