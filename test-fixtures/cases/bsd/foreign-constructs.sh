# A construct of NetBSD's, FreeBSD's or GNU's make gets an error that says what it is.
for line in '.error no' '.sinclude "a"' '.-include "a"' '.export A' 'a: .USEBEFORE' '.SHELL: name=sh' 'ifdef A' \
  '.include <bsd.absent.mk>'; do
  printf 'all:\n%s\n' "$line" > Makefile
  make -r 2>&1 || echo failed
done
