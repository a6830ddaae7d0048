# `make check`, an alias for a test that runs a program made in the tree, is never skipped.
echo 'int main(){}' >p.c; printf '.PHONY: check test\ncheck: test\ntest: p\n\t@./p\n' >Makefile
for i in 1 2 3; do make --skip-unchanged check; sleep .05; done; must not says 'is skipped' make --explain-last
