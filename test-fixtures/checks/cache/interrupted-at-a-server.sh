# A signal ends a make that waits for a server at once, and its client too.
# Needs: python3 memake-remote
echo 'out: ; touch $@' >Makefile; mkdir ../tmp; export TMPDIR=$PWD/../tmp
python3 -c 'import socket, time
it = socket.create_server(("127.0.0.1", 0)); print(it.getsockname()[1], flush=True); held = it.accept(); print("asked", flush=True); time.sleep(60)' >../said & trap "kill $!" EXIT
must soon test -s ../said
MEMAKE_REMOTE_TIMEOUT=200 make --remote=grpc://127.0.0.1:$(head -n 1 ../said) & must soon grep -q asked ../said
kill $!; wait $!; must test $? = 143
must test ! -e out; soon rmdir ../tmp
