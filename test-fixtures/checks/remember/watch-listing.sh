# --watch --remember notices a new file in a folder that a recipe lists.
mkdir d; echo 1 >d/a; printf 'out:\n\tcat d/* >$@\n' >Makefile
watch --remember; sleep .3; echo 2 >d/b; must soon grep -q 2 out
