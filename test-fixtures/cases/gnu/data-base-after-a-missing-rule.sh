printf -- '-include optional\nall: missing\n' > Makefile
for option in -q -k; do
  make -rRp $option > printed 2> /dev/null
  for name in missing optional; do sed -n "/^$name:/,/^\$/p" printed | grep updated; done
done
