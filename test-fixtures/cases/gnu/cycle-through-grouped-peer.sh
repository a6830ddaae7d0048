# A cycle among a peer's prerequisites is dropped from that peer too.
printf '%s\n' 'b: a' 'a b &: c ; @echo $@ [$^]' 'c:' > Makefile
make 2>&1
