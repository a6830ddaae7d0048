# A recipe can trace its own children.
# Needs: strace
printf 'out: ; strace -f -o $@ -e trace=openat sh -c "cat in & wait"\n' >Makefile; echo 1 >in
must make --remember; must grep -q '"in"' out
echo 2 >in; says '^2' make --remember
