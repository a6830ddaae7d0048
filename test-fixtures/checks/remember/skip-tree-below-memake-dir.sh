# With MEMAKE_DIR above the tree, an edit is still built.
export MEMAKE_DIR=$HOME; echo 1 >in; printf 'out: in\n\tcp $< $@\n' >Makefile
for i in 1 2 3; do must make --skip-unchanged; sleep .05; done
echo 2 >in; must make --skip-unchanged; must grep -q 2 out
