# What a recipe removes or lists in a folder that it made the first time counts when the folder is there.
printf 'fresh: ; rm -rf d; mkdir d; echo a >d/x; touch $@\nall.txt: ; mkdir -p e; echo a >e/x; cat e/* >$@\n' >Makefile
must make --cache fresh all.txt; rm fresh all.txt; echo stale >d/y; echo more >e/y; must make --cache fresh all.txt
ls d; cat all.txt; [[ ! -e d/y ]] && grep -q more all.txt
