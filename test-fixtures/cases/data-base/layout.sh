# -p shows variables, patterns, files and search paths in GNU make's words. Paragraphs are sorted: their order is free.
cat > Makefile <<'EOF'
T_RECURSIVE = 1 $(T_SIMPLE)
T_SIMPLE := two $$x
override T_FORCED += 3
private T_PRIVATE = p
T_BLANK := $(NONE) $(NONE)
vpath %.c src lib
VPATH = a:b
all: x.o | order .WAIT last ; @echo $@
all: private T_OWN += 2
%.o: T_PATTERN := 3
%.o %.h: %.c | order ; @echo $*
%.t:: %.u ; echo
twice:: ; echo a
twice:: last ; echo b
.PHONY: order
.PRECIOUS: last
.INTERMEDIATE: middle
one.a two.a: %.a: %.b ; touch $@
left right &: ; touch left right
last: ;
.SECONDEXPANSION:
late: $$(T_SIMPLE)
EOF
touch -d '2020-01-02 03:04:05.25' x.c Makefile
make -prR all T_GIVEN=1 > listing 2>&1
sed -n '/^# Variables/,/^# Pattern-specific/p' listing | awk '/^T_/ { print $0 "   " above } { above = $0 }' | sort
sed -n '/^# Pattern-specific/,/^# Directories/p; /^# Implicit Rules/,/^# Files/p' listing
sed -n '/^# Files/,/^# VPATH/p' listing | grep -v '^# Files\|^# VPATH\|hash-table\|^# Load=\|^# automatic\|^# . := ' |
    awk -v RS= '{ gsub("\n", "~"); print }' | sort | tr '~' '\n'
grep '^# . := ' listing | sort
sed -n '/^# VPATH/,/^# a:b/p' listing
