# Each kind of finding has the rule's place and a line that mends it.
cat >Makefile <<'END'
all: reader gen one two action plain
reader: ; cat source >$@
gen: ; echo 1 >$@
one: ; echo 1 >shared; touch $@
two: ; echo 2 >shared; touch $@
action: ; @:
plain: ; cp gen $@
END
echo 1 >source
make --audit=json >../json; must test $? = 1
must python3 -c 'import json
found = [(it["kind"], it["at"]["line"], it["add"]) for it in json.load(open("../json"))["findings"]]
assert found == [("race", 7, "plain: gen"), ("two-writers", 5, "two: | one"), ("missing-prerequisite", 2, "reader: source"), ("never-written", 6, ".PHONY: action")], found
print(*[it[2] for it in found], sep="\n", file=open("Makefile", "a"))'
must make --audit -B; must test ! -e ~/.cache
says 'not checked' make --audit
