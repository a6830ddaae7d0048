# When both streams go to one file, the lines of a recipe keep their order, as in a plain build.
echo 'o: ; @for i in 1 2 3 4 5 6 7 8 9; do echo out $$i; echo err $$i >&2; done; touch $@' >Makefile
make >../plain 2>&1; rm o; make --cache 2>&1 | grep -v cache: >../cached; must diff ../plain ../cached
rm o; make --cache >../both 2>&1; must grep -q '1 hit' ../both; grep -v cache: ../both | must diff ../plain -
rm o; must make --cache >../out 2>../err; must grep -q 'err 9' ../err; not grep -q err ../out
