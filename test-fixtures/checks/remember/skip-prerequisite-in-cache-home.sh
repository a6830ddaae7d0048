# A declared prerequisite below ~/.cache that is newer stops the skip.
mkdir -p ~/.cache/dep; echo 1 >~/.cache/dep/a; printf 'out: $(HOME)/.cache/dep/a\n\tcp $< $@\n' >Makefile
for i in 1 2 3; do must make --skip-unchanged; sleep .05; done
echo 2 >~/.cache/dep/a; must make --skip-unchanged; must grep -q 2 out
