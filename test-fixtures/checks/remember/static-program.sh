# What a static program reads is seen, also with an empty environment.
# Needs: cc
cat >copy.c <<'END'
#include <stdio.h>
int main(void) { FILE *in = fopen("data", "r"); for (int c; (c = getc(in)) != EOF;) putchar(c); }
END
must cc -static -o ../copy copy.c
echo 'out: ; env -i ../copy >$@' >Makefile; echo 1 >data
must make --remember; echo 2 >data; must make --remember
[[ $(<out) == 2 ]]
