# TERM ends a read or a write that blocks, and the running job's half-made target goes.
mkfifo idle full
exec 3<>idle 4<>full
big='$(foreach a,$(shell seq 200000),x)'
for blocked in '$(file <idle)' '$(eval include idle)' "\$(file >full,$big)" "\$(info $big)"; do
  printf '%s\n' 'all: a b' 'a: ; @echo part >$@; exec sleep 60' "b: ; @: $blocked" >Makefile
  make -j2 >&4 2>&4 &
  must soon test -e a
  sleep .5
  kill $!
  must soon not kill -0 $!
  must test ! -e a
done
