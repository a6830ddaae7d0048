# Input past a limit ends with status 2, the file and line, and the limit's name, under a cap on memory.
ulimit -v 4000000
repeat() { awk -v text="$1" -v count="$2" 'BEGIN { while (count--) printf "%s", text }'; }
try() { cat > Makefile; make "$@" 2>&1; echo "status $?"; }
printf 'f = $(call f)\n\n$(call f)\n' | try
printf 'f = $(eval $(value f))\nall: ; $(f)\n' | try
printf '\ninclude Makefile\n' | try
{ printf 'X := '; repeat '$(' 1000; repeat ')' 1000; } | try
{ echo 'V := x'; repeat 'V := $(V)$(V)\n' 20; echo '$(subst x,$(V),$(V))'; } | try
{ echo 'V := x'; repeat 'V := $(V)$(V)\n' 22; printf 'f = $(strip $(V)$(call f))\n$(call f)\n'; } | try
{ echo 'V := a'; repeat 'V := $(V) $(V)\n' 20; printf 'f = $(wildcard $(V))$(call f)\n$(call f)\n'; } | try
echo 'V := $(shell cat /dev/zero 2>&-)' | try
printf 'include made\nmade: force ; @touch -d @1$(MAKE_RESTARTS) $@\nforce:\n' | try -r
echo '-- bsd'
printf '\n.include "Makefile"\n' | try --dialect=bsd
{ printf 'X := '; repeat '${' 1000; repeat '}' 1000; } | try --dialect=bsd
{ printf 'X := '; repeat '${x:S/a/' 1000; repeat '/}' 1000; } | try --dialect=bsd
{ printf '.if '; repeat '(' 1000; printf 1; repeat ')' 1000; printf '\n.endif\n'; } | try --dialect=bsd
