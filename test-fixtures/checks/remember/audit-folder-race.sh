# A recipe that writes into a folder must wait for the one that makes it, unless it sees to the folder itself.
# Needs: python3
cat >Makefile <<'END'
all: dirs obj/a obj/b obj/own obj/guarded obj/later lazy/a lazy/b
.PHONY: all dirs
dirs: ; mkdir -p obj
obj/%: ; echo >$@
obj/own: ; mkdir -p obj/deep; echo >$@
obj/guarded: ; test -d obj || mkdir obj; echo >$@
obj/later: | obj/own
lazy/%: ; $(if $(wildcard lazy),,mkdir -p lazy;) echo >$@
END
make --audit=json >../json; must test $? = 1
must python3 -c 'import json
found = [(it["kind"], it["file"], it["add"]) for it in json.load(open("../json"))["findings"]]
assert found == [("race", "obj", "obj/a obj/b: | dirs")], found'
echo 'obj/a obj/b: | dirs' >>Makefile; rm -r obj lazy; must make --audit
