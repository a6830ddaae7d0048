# Whatever characters a header's or an object's name holds, this dialect and GNU's read makedepend's rule for it.
for name in 'a b' 'a#b' 'a$b' 'a:b' 'a;b' 'a=b' 'a*b' 'a?b' 'a[b]' 'a|b' 'a%b' 'a!b' 'a{b,c}' 'a(b' 'a (1)' 'a\ b' \
  'a\;b' 'a\#b' 'a\b' 'a\{b}' 'd [1]/a'; do
  mkdir -p work 'work/d [1]' && cd work
  base=$(printf %s "${name##*/}" | tr ';' -)
  printf '#include "%s.h"\n' "$name" > "$base.c"
  touch -t 202001010000 "$name.h"
  touch -t 202101010000 "$base.o"
  touch axb.h
  makedepend "$base.c"
  printf '\t@echo remade\n' >> makefile
  # On the command line, a name with = is an assignment.
  case $base in *=*) set -- ;; *) set -- "$base.o" ;; esac
  printf '%s:' "$name"
  for step in fresh stale; do
    for dialect in bsd gnu; do
      printf ' %s' "$(make --dialect=$dialect -r -s "$@" 2>&1 | grep -v 'up to date' || echo kept)"
    done
    touch "$name.h"
  done
  echo
  cd .. && rm -r work
done
