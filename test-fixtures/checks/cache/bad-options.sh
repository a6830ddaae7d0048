# Each of these is refused with a message.
echo 'all: ; @:' >Makefile
must says 'grpcs://' make --cache=host:1; must says MEMAKE_CACHE_TOKEN make --cache=grpc://me:pw@host
must says needs make --cache-write; must says 'remote-jobs' make --remote=grpc://localhost --remote-jobs=0
says 'no size' env MEMAKE_CACHE_SIZE=-1 make --cache
