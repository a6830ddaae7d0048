# On a terminal errors are rich and in colour, unless NO_COLOR or --diagnostics says otherwise.
printf 'stray words\n' > Makefile
on_terminal() {
  echo "$*"
  script -qec "$*" /dev/null > log
  echo "  excerpt: $(grep -q words log && echo yes || echo no), colour: $(grep -q "$(printf '\033')" log && echo yes || echo no)"
}
on_terminal make
on_terminal NO_COLOR=1 make
on_terminal TERM=dumb make
on_terminal make --diagnostics=plain
on_terminal 'make 2>&1 | cat'
