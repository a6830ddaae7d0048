# Explanations and notes in the Make+ dialect.
. "${0%/*}/prelude"
export MAKE_DIALECT=plus
mkdir obj
cat > Makefile <<'EOF'
.path %.o obj
CFLAGS = -O2
ifset $(DEBUG)
    CFLAGS += -g
endif
app: main.o
    cc -o $(.TARGET) $(.SOURCES)
%.o: %.c
    # A comment
    cc $(CFLAGS) -c -o $(.TARGET) $(.SOURCE)
fail:
    @true
    @false
EOF
at 10:00 obj/main.o app; at 11:00 main.c
show make --explain
show make --explain-var CFLAGS
show make --diagnostics=rich fail
printf 'all:\n  echo hello\n' > shallow.mk
printf '.include "x.mk"\n' > bsd.mk
for file in shallow bsd; do show make -f $file.mk; done
