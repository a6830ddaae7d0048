# <file> is also sought in -I folders and the current one.
mkdir inc sys
echo 'R += here' > a.mk
echo 'R += given' > inc/b.mk
printf '.include <a.mk>\n.include <b.mk>\n' > Makefile
make -r -m sys -I inc -V R
