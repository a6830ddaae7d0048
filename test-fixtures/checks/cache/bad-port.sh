# A port that cannot be one is refused as a bad URL. (-q on an empty goal makes no call.)
echo 'all:' >Makefile; must says 'server is named|port' make -q --cache=grpc://127.0.0.1:99999
