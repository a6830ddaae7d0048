# With both makefile and Makefile, the one that make reads is edited.
echo '# lower' > makefile
echo '# upper' > Makefile
touch t.c
makedepend -c t.c
cat makefile Makefile
