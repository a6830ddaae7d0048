# TERM ends a single slow function, or a long chain of modifiers, and the running job's half-made target goes.
stops() {
  make -j2 "$@" &
  must soon test -e a
  sleep .5
  kill $!
  must soon not kill -0 $!
  must test ! -e a
}
jobs=('all: a b' 'a: ; @echo part >$@; exec sleep 60')
printf '%s\n' 'V := $(shell seq 200000)' "${jobs[@]}" 'b: ; @: $(filter $(addprefix %x,$V),$V)' >Makefile
stops
printf '%s\n' 'V != seq 200000' "${jobs[@]}" "b: ; @: \${V$(printf ':C/[0-9]/1/g%.0s' $(seq 2000))}" >Makefile
stops --dialect=bsd
