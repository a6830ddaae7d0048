# A command line that makes no sense is an error and leaves the makefile alone.
touch t.c
echo 'all:' > makefile
echo '@circle' > circle
for arguments in '' '-wide t.c' 't.c -f' '-s t.c' '-D1x t.c' @absent @circle; do
  makedepend $arguments 2>&1
  echo "exit $?"
done
cat makefile
makedepend -f- -q t.c 2>&1
