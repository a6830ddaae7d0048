# A generated makefile whose command another generated makefile changes is right after one make.
echo 'F = 1' >conf.in; echo x >in
printf 'all: ; @echo G=$(G)\n-include conf.mk\nconf.mk: conf.in\n\tcp $< $@\nifdef F\n-include gen.mk\nendif\ngen.mk: in\n\techo G=$(F) >$@\n' >Makefile
must says G=1 make -s --remember; sleep .05; echo 'F = 2' >conf.in; must says G=2 make -s --remember
