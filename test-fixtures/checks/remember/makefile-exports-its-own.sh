# The variables that an included makefile sets are no reason to make it again.
printf 'export\n-include cfg.mk\no: ; echo $(ID) >o\ncfg.mk: ; echo ID=$$$$ >$@\n' >Makefile
must make --remember; says "'o' is up to date" make --remember
