# A required makefile that cannot be made ends the run, even under -k, and also when a peer's recipe failed.
printf '%s\n' 'goal: ; @echo goal' 'include needed' 'needed: absent ; touch $@' > Makefile
make -k 2>&1; echo $?
printf '%s\n' 'goal: ; @echo goal' '-include x.one' 'include x.two' '%.one %.two: ; @false' > Makefile
make 2>&1; echo $?
