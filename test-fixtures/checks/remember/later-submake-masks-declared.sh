# A prerequisite that a later sub-make regenerates remakes its reader in the next build, as with a plain make.
mkdir app gen; echo 1 >gen/ver; cp gen/ver gen/h; echo x >app/in
printf 'all:\n\t$(MAKE) -C app\n\t$(MAKE) -C gen\n' >Makefile
printf 'out: in ../gen/h\n\tcat in ../gen/h >$@\n' >app/Makefile; printf 'h: ver\n\tcp ver h\n' >gen/Makefile
must make -s --remember; sleep .05; echo 2 >gen/ver; echo y >app/in; must make -s --remember
must make --remember; must grep -q 2 app/out
