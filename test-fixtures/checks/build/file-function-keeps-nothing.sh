# Memory does not grow with the number of files that $(file <) has read.
# Needs: python3
tree() {
  for i in $(seq "$1"); do head -c 1000000 /dev/zero | tr '\0' x >"f$i.txt"; done
  echo 'all: ; @: $(foreach f,$(wildcard *.txt),$(words $(file <$f)))' >Makefile
}
grows_at_most 2 peak 20 make
