# MEMAKE_OPTIONS holds defaults: the command line wins, tools ignore what follows a build, and sub-makes start nothing.
mkdir lib; printf 'all: ; @$(MAKE) -s -C lib\nbare: ; @MAKELEVEL= $(MAKE) -s -C lib\n' >Makefile
echo 'all: ; @echo made' >lib/Makefile
export MEMAKE_OPTIONS="--progress --profile='my trace.json' --diagnostics rich"
for goal in all bare; do must test "$(make $goal | grep -c 'Profile of')" = 1; done
must test -f 'my trace.json' -a ! -e 'lib/my trace.json'
rm 'my trace.json'
must make --profile=other.json
for option in --explain --list -n; do must make $option; done
must test -f other.json -a ! -e 'my trace.json'
echo stray >lib/Makefile
must says '┌─ lib/Makefile:1' make
must not says '┌─' make --diagnostics=plain
must not says '┌─' env MAKE_DIAGNOSTICS=plain make
printf '.if 1\nall:\n\t@echo bsd\n.endif\n' >Makefile
must says '^bsd' env MEMAKE_OPTIONS=--dialect=bsd make
must says 'missing separator' env MEMAKE_OPTIONS=--dialect=bsd make --dialect=gnu
for word in --progres -j8 all --explain --profile --diagnostics=fancy '--progress;' --watch=often; do
  must says '\*\*\* MEMAKE_OPTIONS: ' env MEMAKE_OPTIONS="$word" make
done
