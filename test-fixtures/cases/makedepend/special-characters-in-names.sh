# Spaces and other characters that mean something to make are escaped, and a name with a line end is left out.
for name in 'two words' 'a#b' 'a$b' 'a:b' 'a;b' 'a=b' 'a*b' 'a|b' 'a%b'; do
  touch "$name.h"
  echo "#include \"$name.h\""
done > 'my 100%.c'
makedepend -f- -w200 'my 100%.c'
broken=$(printf 'line\nend.c')
touch "$broken"
makedepend -f- -c "$broken" 2>&1
