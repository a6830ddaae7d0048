# A server that refuses or never answers costs one warning and a bounded wait.
# Needs: python3 memake-remote
mkdir sub; echo 'all: ; $(MAKE) -C sub' >Makefile; printf 'all: a b c d\na b c d: ; echo $(X) >$@\n' >sub/Makefile
python3 -c 'import socket, time
silent, closed = socket.socket(), socket.socket()
for it in silent, closed: it.bind(("127.0.0.1", 0))
silent.listen(); print(silent.getsockname()[1], closed.getsockname()[1], flush=True); time.sleep(60)' >../ports & trap "kill $!" EXIT
must soon test -s ../ports; export MEMAKE_REMOTE_TIMEOUT=1
for port in $(<../ports); do
  for options in "--cache=grpc://127.0.0.1:$port --cache-write" "--remote=grpc://127.0.0.1:$port -j2"; do
    must timeout 20 make $options X="$options" >../said 2>&1; cat ../said
    must test "$(grep -c warning ../said)" = 1; must test "$(<sub/d)" = "$options"
  done
done
