# New lines end as the makefile's do, and the bytes above the delimiter stay, whatever they are.
touch a.h b.h u.c
printf '#include "%s.h"\n' a b > t.c
printf '\357\273\277# caf\351  \nall:\r\n' > makefile
cp makefile above
makedepend -w10 t.c
makedepend -a -c u.c
head -n 2 makefile | cmp - above && echo same
tail -n +3 makefile | tr '\r' R
printf '\377\376a\000:\000\n\000' > wide
printf 't.c\r\n' | iconv -t UTF-16 > sources
makedepend -fwide @sources 2>&1
iconv -f UTF-16 -t UTF-8 wide
printf 'a:\0' > binary
printf 'a:\rb:\r' > old-mac
for file in binary old-mac; do makedepend -f$file t.c 2>&1; echo "exit $?"; done
