# All missing files are one cause, and many causes or a long chain still fit on a screen.
. "${0%/*}/prelude"
project
rm obj/*.o app
show make --explain
mkdir many; cd many
{
  echo 'n0: ; touch $@'
  for i in 1 2 3 4 5 6 7 8 9; do echo "n$((i - 1)): n$i"; done
  echo 'n9: $(patsubst %.in,%.out,$(wildcard *.in))'
  echo 'n%: ; touch $@'
  echo '%.out: %.in ; cp $< $@'
} > Makefile
for i in 0 1 2 3 4 5 6 7 8 9; do at 10:00 n$i $i.out; at 11:00 $i.in; done
show make --explain
