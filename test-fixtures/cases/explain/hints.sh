# Needs: dash
# The hint after a failed command or a misread line names the cause, and there is none where that is unsure.
export MAKE_DIAGNOSTICS=rich
# Shows the makefile, then only the marked lines and the hints, since the shell's own words vary.
try() {
  printf -- "$1" > Makefile; shift
  sed 's/^/> /' Makefile
  make "$@" 2>&1 | grep -E '^ *= (note|help)|^ *│ .*[a-z]|^[0-9]+ │' | sed 's/^ *│ *[-^]* /    /' | grep -v 'this command failed'
  echo
}
dash() { try "all:\n\t@$1\n" SHELL=dash; }

echo '# Commands of bash'
touch settings
try 'all: ; source ./settings\n' SHELL=dash
dash 'true && pushd .'
dash 'if [[ -f settings ]]; then true; else exit 3; fi'
dash 'diff <(echo a) settings'
dash 'a=(1 2); true'
dash 'cat <<< "a"'
dash 'function f { true; }; f'
dash 'for ((i = 0; i < 2; i++)); do true; done'
dash 'a=b; echo "$${a/b/c}"'
dash '[ a == a ] || exit 1'
dash 'ls settings{,.old}'
dash 'a=$$(cat <(true))'
dash '(( 1 + 1 ))'
dash 'cd .; source ./settings; false'
echo '# Not where it is quoted, where bash runs it, or where it may not have run'
dash "echo '<(a)' \"x=(1)\" source \$\${a:-b} > /dev/null; exit 2 # <(b)"
dash 'true || shopt -s globstar; exit 1'
try 'all: ; source ./settings; exit 127\n' SHELL=bash
try 'all: ; exit 2\n'

echo '# Backslashes'
try 'FILES = a.c \\ \n        b.c\nall:\n'
try 'FILES = a.c \\ # the first\n\tb.c\nall:\n'
try 'FILES = a.c \\\n  b.c\n  c.c\nall:\n'
try 'X := $(subst a,b, \\ \n  c)\n'
try 'all:\n\t@echo a \\\t\n\t  b.c\n'
try 'all:\n\t@ls settings \\ \n\t  Makefile\n'
try 'all: settings \\ \n\tMakefile\n'
try 'FILES = settings \\ \n\nall: $(FILES)\n'
try '# a comment \\ \n  stray\n'
try 'SPACE := \\ \nstray\n'

echo '# Lines that a recipe swallows'
try 'all:\n\t@true\n\n\tX = 1\n'
try 'all:\n\t@true\nifndef Y\n\tCFLAGS += -g\nendif\n'
try 'all:\n\tCFLAGS=-O2 -g\n'
try 'all:\n\tFILES = a \\\n\t  b\n'
try 'all:\n\texport X = 1\n'
try 'all:\n\tifeq (a,b)\n\tendif\n'
try 'all:\n\t@true\n\tother: all\n'
try 'all:\n\tX=1 false\n'
try 'all:\n\ttest = a\n'

echo '# Values'
try 'ROOTS = /srv/one:/srv/two\nTOOL = $(ROOTS)/bin/gen\nall: $(TOOL)\n'
try 'LIST = a:b\n$(subst :, ,$(LIST)) $(OUT)/x: y\n' OUT=C:/out
try 'all: $(shell echo no such file: x)\n'
try 'define rules\na: b\nc: d\nendef\n$(call rules)\n'
try '$(shell echo done)\n'
try 'SET = X = 1\n$(SET)\n'
try '$(NAME) = 1\n'
try 'ARCH = mips\nifeq ($(ARCH),arm)\nX = 1\nelse\n$(error unknown processor)\nendif\n'
try 'CROSS = arm-no-\nCC = $(CROSS)gcc\nall:\n\t$(CC) -c a.c\n'
try 'all:\n\t$(PYTHON) gen.py\n'

echo '# Programs'
printf '#!/bin/sh\n' > plain; printf '#!/bin/sh\r\n' > dos; printf '#!/no/python\n' > orphan; cp plain good
chmod +x dos orphan good
for program in ./plain ./dos ./orphan ./absent good 'cd / && no-such' 'cd / && ./good'; do try "all:\n\t$program\n"; done
try 'all:\n\t@true; \\\n\t@echo a\n'

echo '# One shell for each line'
try 'all:\n\tif true; then\n\techo a\n\tfi\n'
try 'all:\n\techo "a\n'
mkdir lib; touch lib/a.c
try 'all:\n\tcd lib\n\tls a.c\n'
try 'all:\n\tcd lib\n\t./configure\n'
try 'all:\n\t$Qfalse $(id)\n'
try 'all:\n\tls $HOME/.\n'
try 'all:\n\tls $(pwd)/settings\n'
try 'all:\n\tfor f in settings; do test -f "$f" || exit 1; done\n'
try 'all:\n\tsource ./settings && $(MAKE) -C lib\n' SHELL=dash
