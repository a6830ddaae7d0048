# A folder that cannot be read is an error, not an empty wildcard.
# Needs: strace
mkdir src; touch src/a.c
echo 'all: ; @echo [$(wildcard src/*.c)]' >Makefile
strace -f -o /dev/null -P "$PWD/src" -e inject=getdents64:error=EIO:when=1 make
(($? == 2))
