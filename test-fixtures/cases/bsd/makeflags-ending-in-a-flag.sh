# A sub-make with arguments accepts a MAKEFLAGS that ends in a plain flag, or that comes from GNU make.
printf 'all:\n\t${MAKE} V=1 inner\ninner:\n\techo inner ${V}\n' > Makefile
make -r -s
MAKEFLAGS='sw -Otarget --no-print-directory -- V=2' make -r inner
