# A pattern's replacement without % replaces the whole word, and another modifier may follow.
printf 'W = x.a y.b\nall:\n\t@echo ${W:%%.a=text} ${W:.a=.c:U}\n' > Makefile
make -r
