# A change to the making of a file that make has deleted still reaches what was made from it.
printf 'x.last:\n%%.last: %%.middle ; cp $< $@\n%%.middle: %%.first ; cat $< extra >$@; echo $(X) >>$@\n' >Makefile; echo 1 | tee x.first extra
must make --remember; must test ! -e x.middle; must not says 'cp|cat' make --remember
sleep .05; touch x.first; must not says 'cp|cat' make --remember; must make -q
must make --remember X=2; must test "$(xargs <x.last)" = '1 1 2'
echo 3 >extra; must make --remember X=2; must test "$(xargs <x.last)" = '1 3 2'
[[ ! -e x.middle ]]
