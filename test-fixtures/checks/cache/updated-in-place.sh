# What a recipe updates or tests for is an input too, so no result takes away what was there.
# Needs: ar
printf 'lib.a: FORCE ; ar rcD $@ $(M)\nstamp: FORCE ; touch $@\nonce: FORCE ; if [ -e $@ ]; then echo again; else echo first; fi >tmp; mv tmp $@\nFORCE:\n' >Makefile; echo 1 | tee a b
must make --cache lib.a M=a; rm lib.a; must make --cache lib.a M=b; must make --cache lib.a M=a; must test "$(ar t lib.a | xargs)" = 'b a'
echo old >stamp; must make --cache stamp; echo new >stamp; must make --cache stamp; must test "$(<stamp)" = new
must make --cache once; must make --cache once
[[ $(<once) == again ]]
