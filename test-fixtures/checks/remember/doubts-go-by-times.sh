# After a touch these recipes run again, and --explain names the doubt.
cat >Makefile <<'END'
clock: in ; date +%Y >$@
outside: in ; cp in ../elsewhere; touch $@
stamp: empty ; touch $@
edited setting: in ; cp in $@
input: in ; cat >$@
END
echo 1 >in; touch empty; all='clock outside stamp edited setting'
must make --remember $all; echo x | must make --remember input; sleep .05; echo 2 >edited; sleep .05; touch in empty
for pair in clock:date outside:elsewhere 'stamp:only the time' 'edited:left it' 'input:terminal'; do
  must says "times decide.*${pair#*:}" make --remember --explain "${pair%:*}"
done
must says 'times decide.*OTHER' env OTHER=1 make --remember --explain setting
must not says 'times decide' env OTHER=1 MEMAKE_IGNORE_ENV='A OTH*' make --remember --explain setting
[[ $(make --remember $all | grep -vc 'up to date') == 4 ]]
