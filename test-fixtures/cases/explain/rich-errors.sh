# --diagnostics=rich follows GNU's line with an excerpt, the way there and a suggestion.
. "${0%/*}/prelude"
export MAKE_DIAGNOSTICS=rich
cat > rules.mk <<'EOF'
define program
$(1): $(1).o
    $$(CC) -o $$@ $$^
endef
$(eval $(call program,app))
EOF
echo 'include rules.mk' > Makefile
show make --diagnostics=rich
show make --diagnostics=plain
try() { printf "$2" > $1; show make -f $1; }
try raised.mk 'need = $(if $($1),,$(error $1 is not set))\ncheck = $(call need,$1)\n$(call check,PREFIX)\n'
try word.mk 'FIRST = $(word 0,a b)\nall:\n\t@echo one \\\n\t  two\n\t@echo $(FIRST)\n'
try keyword.mk 'inculde rules.mk\n'
try endif.mk 'ifdef A\nifdef B\nendif\nall:\n'
try loop.mk 'CFLAGS = $(CFLAGS) -g\nall: ; cc $(CFLAGS)\n'
try open.mk 'X := $(patsubst %%.c,%%.o,a.c\n'
try failing.mk 'all:\n\t@true\n\t@no-such-program --flag\n'
try branch.mk 'all:\n\t@true\nifdef NO\n\t@echo skipped\nelse\n\t@false\nendif\n'
try gone.mk 'include config.mk\n'
touch main.c
try lacking.mk 'app: mian.o\n'
try escape.mk 'text \033[2J\377 here\n'
try sub.mk 'all:\n\t@$(MAKE) -s -f keyword.mk\n'
show make -f /dev/null
show make --diagnostics=fancy
