# A line that starts with a NUL is dropped with a warning. Any other NUL hides the rest of its line and the newline.
printf 'A=1\n\0\0\0\nB=2\0x\nC=3\nall: ; @echo $A $B $C\n\0\n\t@false\n' > Makefile
make 2>&1; echo "exit $?"
