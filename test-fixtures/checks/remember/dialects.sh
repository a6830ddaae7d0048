# It works in each dialect.
printf 'out: in\n\tcat in extra >out; echo $(X) >>out\n' >Makefile; echo 1 | tee in extra; touch ~/make.conf
for dialect in bsd plus; do
  run() { make --dialect=$dialect --remember "$@"; }
  rm -f out; must run; sleep .05; touch in; must not grep -q cat <(run)
  echo $dialect >extra; must run X=2; must test "$(xargs <out)" = "1 $dialect 2"
  echo 1 >extra; must run X=2; must test "$(xargs <out)" = "1 1 2"
done
