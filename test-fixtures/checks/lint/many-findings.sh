# Printing takes time in proportion to the findings, also where they share one statement or one line.
# Needs: python3
tree() {
  python3 -c 'import sys
count = int(sys.argv[1])
print("NAME = 1\nLINES = " + "é $NAME \\\n" * count + "é $NAME " * count)' "$1" >Makefile
}
for form in text short json sarif; do
  must grows_at_most 8 cpu 1000 make --lint=$form
  must test "$(make -C small --lint=short | wc -l)" = 2000
  rm -r small large
done
