# --watch follows what the recipes have read.
echo 'out: ; cat data >$@' >Makefile; echo 1 >data; must make --remember
watch --remember
echo 2 >data; must soon grep -q 2 out
echo 3 >data; soon grep -q 3 out
