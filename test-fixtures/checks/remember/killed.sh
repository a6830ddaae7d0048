# A target whose recipe never finished is remade, though it is the newest file.
printf 'out: in ; echo half >$@; touch started; test -e go || sleep 30; echo whole >$@\n' >Makefile; touch in
setsid make --remember & must soon test -e started
kill -9 -- -$!; wait; touch go
must says 'never finished' make --remember --explain
must make --remember
[[ $(<out) == whole ]] && must not says echo make --remember
