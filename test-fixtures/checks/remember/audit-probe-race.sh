# A recipe that globs what an unordered recipe writes has a race.
mkdir gen; printf 'all: list gen/a\ngen/a:\n\techo 1 >$@\nlist:\n\tcat gen/a >$@ 2>/dev/null || true\n' >Makefile
must says race make --audit
