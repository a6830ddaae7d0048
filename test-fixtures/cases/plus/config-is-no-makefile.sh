# make.conf gives no goal and is not listed as a makefile, and its faults are reported with their line.
printf 'SHELL = /bin/false\nstray: ; @echo stray\n' > make.conf
make 2>&1
printf 'all: ; +$(info $(MAKEFILE_LIST) $(SHELL))\n' > Makefile
SHELL=/bin/sh make -s 2>/dev/null
make -s -R 2>/dev/null
make -c absent.conf 2>&1
printf 'A = 1\nnonsense\n' > make.conf
make 2>&1
echo 'include absent.mk' > make.conf
make 2>&1
