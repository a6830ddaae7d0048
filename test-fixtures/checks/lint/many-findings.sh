# Printing takes work in proportion to the findings, also where they share one statement or one line.
# Needs: python3 valgrind
tree() {
  python3 -c 'import sys
count = int(sys.argv[1])
print("NAME = 1\nLINES = " + "é $NAME \\\n" * count + "é $NAME " * count)' "$1" >Makefile
}
for form in text short json sarif; do
  must grows_at_most 5 work 150 make --lint=$form
  must test "$(make -C small --lint=short | wc -l)" = 300
  rm -r small large
done
