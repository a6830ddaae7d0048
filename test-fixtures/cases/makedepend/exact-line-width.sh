# A line is filled up to the width, counting the tab as 8 and the final backslash.
touch aaaa.h bbbb.h cccc.h dddd.h
printf '#include "%s.h"\n' aaaa bbbb cccc dddd > t.c
for width in 20 21; do makedepend -f- -w$width t.c | tail -n +3; done
