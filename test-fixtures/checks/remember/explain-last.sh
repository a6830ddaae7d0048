# It tells what ran in a sub-make and why, and what was spared.
mkdir sub; printf '.PHONY: all\nall: ; $(MAKE) -C sub\n' >Makefile; printf 'b: a ; cp a b\na: ; head -n 1 in >a # $(X)\n' >sub/Makefile; echo 1 >sub/in
must not make --explain-last
must make --remember; sleep .05; echo 2 >>sub/in; must make --remember
must says "'sub/a': 'sub/in'" make --explain-last
must says "sub/Makefile:2" make --explain-last sub/a
must says "not remade" make --explain-last ./sub/b
must says "'sub/a'.*new: 'fast'" make --remember --explain X=fast
must make --remember X=fast
make --explain-last=json | python3 -c 'import json, sys
last = json.load(sys.stdin)
assert [run["target"] for run in last["runs"]] == ["sub/a", "sub/b", "all"] and "X" in last["runs"][1]["notes"][0], last'
