# The makefile is replaced whole: a reader keeps the old text, and a failed write changes nothing.
touch t.c
echo '# old' > makefile
exec 3< makefile
makedepend -b -c t.c
cat <&3
seq 2000 | sed 's/^/# line /' > makefile
cp makefile before
(trap '' XFSZ; ulimit -f 1; makedepend -b -c t.c; echo "exit $?") | cat
cmp before makefile && echo intact
ls -A
