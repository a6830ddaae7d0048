exec 2>&1
makefile=$PWD/Makefile
echo 'all: ; $(info [$(CURDIR)])' > Makefile
MAKELEVEL=2 TMPDIR=/no/such/folder make -s
mkdir gone; cd gone; rmdir ../gone
MAKELEVEL=2 make -f "$makefile"
MAKELEVEL=2 make -s -C . -f "$makefile"
