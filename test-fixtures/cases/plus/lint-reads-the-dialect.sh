# --lint knows the run-time macros and recipes indented with spaces, and says nothing of comments or of the shipped make.conf.
cp "${0%/*}/../../../docs/make.conf" .
touch 'led blink.c' main.c
cat > Makefile <<'EOF'
FLAGS = -a # not $(FLAGZ) or $FLAGS \
        -b
.path %.o obj
.path %. bin
define RULE
$1 : main.c
    cd sub
    touch $$(.TARGET)
endef
app: main.o led\ blink.o one.x
    # $(FLAGZ)
    $(CC) $(FLAGS) -o $(.TARGT) $(.SOURCES,Q) $(quote $(FLAG))
$(eval $(call RULE,one.x))
EOF
make --lint 2>&1 | grep -A1 '^warning' | grep -o '^warning[^:]*\|Makefile:.*'
