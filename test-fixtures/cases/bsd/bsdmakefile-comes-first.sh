# BSDmakefile is preferred to makefile and Makefile.
for f in BSDmakefile makefile Makefile; do printf 'all:\n\t@echo %s\n' $f > $f; done
make -r
