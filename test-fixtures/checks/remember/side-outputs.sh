# A side output is made again if another recipe has used it. A log is not.
printf 'out: stamp ; cp side $@\nstamp: ; echo 1 >side; echo 1 >log; touch $@\n' >Makefile
must make --remember; rm log; must not says 'cp|echo' make --remember
for _ in 1 2; do rm side; must make --remember; must test -e side; done
