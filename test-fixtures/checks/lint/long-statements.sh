# The work is in proportion to the references and commands of one statement or recipe.
# Needs: valgrind
each() { for i in $(seq "$count"); do printf "${1//N/$i}"; done; }
removals() { printf 'a.x:\n\trm -r'; each ' $(N_DIR)/a'; }
parameters() { each 'VN = 1\n'; printf 'a.x:\n\t'; each 'echo $$VN; '; }
lines() { each 'VN = 1\n'; printf 'a.x:\n'; each '\techo $$VN\n'; }
programs() { printf 'a.x:\n\t'; each 'toolN a b; '; }
automatics() { printf 'A :='; each ' $@$@$@$@$@$@$@$@$@$@'; }
tree() { count=$1; "$shape" >Makefile; }
for shape in removals parameters lines programs automatics; do
  echo "$shape"
  must grows_at_most 5 work 120 make --lint=short
  rm -r small large
done
