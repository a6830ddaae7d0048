# Deep graphs and deep recursion need no deep stack, and shared prerequisites are visited once.
ulimit -s 1024
each() { awk -v text="$1" -v count="$2" 'BEGIN { for (n = 0; n < count; n++) printf text "\n", n, n + 1 }'; }
{ printf 'all: t0\n\t@echo chain\nt30000:\n'; each 't%d: t%d' 30000; } > chain
{ printf 'all: a0\n\t@echo diamonds\na80 b80:\n'; each 'a%d: a%d' 80 | sed 's/a\(.*\): a\(.*\)/a\1 b\1: a\2 b\2/'; } > diamonds
for dialect in gnu bsd; do
    make --dialect=$dialect -r -f chain 2>&1
    make --dialect=$dialect -r -j2 -f diamonds 2>&1
done
make -r -f diamonds -E .SECONDARY: 2>&1
{ each 'next%d = %d' 10000; echo 'f = $(if $(next$1),$(call f,$(next$1)),$1)'; echo 'all: ; @echo $(call f,0)'; } | make -f - 2>&1
{ each 'V%d = $(V%d)' 10000; echo 'V10000 = $@'; echo 'variables: ; @echo $(V0)'; } | make -f - 2>&1
