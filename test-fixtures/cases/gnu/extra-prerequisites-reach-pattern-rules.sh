# .EXTRA_PREREQS also applies to a target that only a pattern rule makes.
printf '%s\n' '.EXTRA_PREREQS = tool' '%.out: ; @echo $@ [$^]' 'tool: ; @echo $@' > Makefile
make a.out
