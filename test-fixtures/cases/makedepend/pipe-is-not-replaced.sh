# An output that is a pipe is written to, and a header that is a pipe or a folder is not read.
mkfifo out pipe.h
mkdir folder.h
printf '#include "%s.h"\n' pipe folder > t.c
cat out > got &
makedepend -c -fout t.c 2>&1
wait
cat got
[ -p out ] && echo pipe
