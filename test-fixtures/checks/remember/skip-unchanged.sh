# A run that changed nothing is answered from the record, sub-makes and all, until something that it looked at changes.
# Needs: strace
mkdir sub; printf 'V := $(shell cat version)\nall: ; @echo $(V); echo warned >&2; $(MAKE) -C sub; echo 1 >tmp; cp tmp same; rm tmp\n' >Makefile
printf 'out: $(wildcard *.in) ; cat $^ >$@\n' >sub/Makefile; echo 1 | tee version sub/a.in
run() { make --skip-unchanged >../out 2>../err; }
is_skipped() { strace -f -o ../calls -e trace=execve make --skip-unchanged >../out2 2>../err2; (($(grep -c execve ../calls) == 1)); }
settle() { must not is_skipped; must run; must run; must is_skipped; must cmp ../out ../out2; must cmp ../err ../err2; }
settle
echo 2 >version; settle; must grep -q 2 ../out
echo 2 >sub/b.in; settle; must test "$(xargs <sub/out)" = '1 2'
rm sub/out; settle; echo '# note' >>sub/Makefile; settle; rm same; settle
export OTHER=1; settle
