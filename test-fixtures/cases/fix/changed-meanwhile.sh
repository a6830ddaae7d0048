# --lint=fix does not write over an edit that was saved while it was reading.
mkfifo pipe
printf 'clean:\n\trm -f x\ninclude pipe\n' > Makefile
# The pipe opens once make has read the makefile.
{ sed -i '1i # saved meanwhile' Makefile; } > pipe &
make --lint=fix 2>&1; echo "status $?"
wait
cat Makefile
