# not gives true for an empty argument, and nothing for any other.
printf '$(info [$(not )] [$(not $(UNSET))] [$(not x)] [$(call not,)] [$(call quote,a\\ b)])\nall: ; @:\n' > Makefile
make
