# What a renamed folder holds is not on record, so the times decide.
printf 'stamp: a; rm -rf out tmp; mkdir tmp; cat a >tmp/f; mv tmp out; touch stamp\n' >Makefile; echo 1 >a
for round in 1 2; do must make --remember; sleep .05; rm out/f; touch a; must make --remember; must test -e out/f; touch a; done
