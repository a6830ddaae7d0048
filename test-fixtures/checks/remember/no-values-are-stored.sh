# The record holds no value of the environment, even one that a command holds or prints.
printf 'all: out ; @echo $(TOKEN)\nout: ; @echo $(TOKEN) $$TOKEN >$@\n' >Makefile
for TOKEN in first-secret second-secret second-secret second-secret; do must says $TOKEN env TOKEN=$TOKEN make --skip-unchanged; done
must env TOKEN=third-secret make --remember
must test -d ~/.cache/memake
not grep -rq secret ~/.cache/memake
