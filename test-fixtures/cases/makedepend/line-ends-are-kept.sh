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
makedepend -fwide t.c 2>&1
echo "exit $?"
