# Under -n, the target of &: keeps the time that it has on disk, even with no peer.
printf '%s\n' 'top: mid ; @echo top' 'mid &: src ; @echo mid' > Makefile
touch -t 202001010000 mid
touch -t 202001010001 src top
make -n
