# Each earlier state of a source, an undeclared input and a flag has its own result.
printf 'out: in ; cat in extra >$@; echo $(X) >>$@\n' >Makefile
for round in '0 hits' '1 hit'; do
  for state in '1 1 1' '2 1 1' '1 2 1' '1 1 2'; do
    set -- $state; echo $1 >in; echo $2 >extra
    must says "$round" make --cache X=$3; must test "$(xargs <out)" = "$state"
  done
done
says '4 hits, 4 misses' make --cache-stats
