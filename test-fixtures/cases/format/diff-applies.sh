# patch and git take the diff, and it gives what --format gives.
# Needs: git patch
mkdir -p tree/sub; cd tree
printf 'A=1\r\n# caf\351  \r\n\r\n\r\n\r\nB=2' > Makefile
printf '# a\rb\nA=1\n' > 'sub/a b.mk'
echo 'A=1' > 'q"uote.mk'
echo 'A=1' > sub/real.mk; ln -s sub/real.mk link.mk
set -- Makefile 'sub/a b.mk' 'q"uote.mk' link.mk
make --format=diff "$@" > ../diff
cp -a . ../patched; cp -a . ../applied
make --format "$@"
(cd ../patched && patch --binary -s -p1 < ../diff) && diff -r --no-dereference . ../patched && echo patched
(cd ../applied && git apply --whitespace=nowarn ../diff) && diff -r --no-dereference . ../applied && echo applied
cat Makefile sub/real.mk
