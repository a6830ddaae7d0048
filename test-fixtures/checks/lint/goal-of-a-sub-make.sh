# A goal that the makefile of another folder lacks is reported where it is given, also if that folder was read before.
mkdir docs; printf '.PHONY: html\nhtml: ; @:\n' >docs/Makefile
printf '.PHONY: all more\nall:\n\t$(MAKE) -C docs html\n\tcd docs && $(MAKE) hmtl\nmore:\n\t$(MAKE) -C docs pdf\n' >Makefile
must lint_at 4; must lint_at 6; must not lint_at 3
