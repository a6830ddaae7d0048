# In the gnu dialect, Make+'s syntax, macros, functions, options and make.conf mean what they mean to GNU make.
unset MAKE_DIALECT
echo 'CC = configured' | tee "$HOME/make.conf" > make.conf
touch 'a b.txt' named.mak
mkdir tools
touch tools/deploy
printf 'TRAIL = x  \nEMPTY =\n.RECIPEINDENT = 2\n' > Makefile
cat >> Makefile <<'EOF'
# a comment \
SWALLOWED = yes
CUT = a # comment \
      b
vpath %. tools
ifdef EMPTY
$(error defined)
endif
$(info [$(TRAIL)] [$(SWALLOWED)] [$(CUT)] $(CC) [$(filter runtime-macros .path ifset,$(.FEATURES))])
$(info [$(.space)$(.newline)$(quote a)$(findword a,a)$(not )$(defined CC)$(call quote,a)])
$(info $(join a,b,c) $(addprefix x,a\ b) $(wildcard *.txt))
all: a\ b.txt | tools
	# for the shell
	@echo '[$(.TARGET)$(.SOURCES,F)$(@Q)$(|F)] $^'
EOF
make
try() {
  printf "$@" > try.mk
  make -f Makefile -f try.mk try >/dev/null 2>&1
  printf '%s ' $?
}
try 'try:\n\t@:\n'
try 'try:\n    @echo\n'
try 'try:\n.path %%.o obj\n'
try 'try:\nifset x\nendif\n'
try 'try: deploy\n'
try 'try:\n\t.chdir tools\n'
for option in -cmake.conf --config-file=make.conf --no-builtin-macros --warn-undefined-macros \
  --no-warn-undefined-variables -fnamed; do
  make $option >/dev/null 2>&1
  printf '%s ' $?
done
make --help | grep -c 'config-file\|-macros'
