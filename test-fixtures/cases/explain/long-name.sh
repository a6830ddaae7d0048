# The lines of a value stay lined up after a name of any length.
name=V$(printf '%070000d' 0)
printf 'define %s\none\ntwo\nendef\n' "$name" > Makefile
make --explain-var="$name" > output
echo "status $?"
for word in one two; do grep " $word\$" output | wc -c | tr -d ' '; done
