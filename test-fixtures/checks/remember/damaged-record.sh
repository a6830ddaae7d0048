# A damaged or newer record, or a place that cannot be written, costs the record and not the build.
echo 'out: in ; cp in $@' >Makefile; echo 1 >in; export MEMAKE_DIR=$PWD/../store
for damage in 'truncate -s 30' 'sed -i s/record.1/record-9/' 'sed -i s/work/wprk/'; do
  must make --skip-unchanged; must make --skip-unchanged
  find ../store -type f -exec $damage {} +
  sleep .05; touch in; must says cp make --skip-unchanged
done
sleep .05; echo 2 >in; must says 'cannot be kept' env MEMAKE_DIR=/dev/null/store make --remember
[[ $(<out) == 2 ]]
