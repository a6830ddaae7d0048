# findword looks on after a partial match, and an empty word is never found.
printf '$(info [$(findword arm,armv7 arm)] [$(findword ,text)])\nall: ; @:\n' > Makefile
make
