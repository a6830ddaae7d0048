# The record keeps within its size.
printf 'all: $(addprefix t,$(shell seq 60))\nt%%: ; @touch $@\n' >Makefile; export MEMAKE_DIR=$PWD/../store
must says 'no size' env MEMAKE_RECORD_SIZE=much make --remember
must env MEMAKE_RECORD_SIZE=64K make --remember
(($(find ../store -type f -printf '%k+')0 <= 64))
