# An object that stays in the process after it is closed, as C++ ones do, is new once it has been remade.
# Needs: load
mkdir sub; cd sub
cat >p.c <<'END'
#include <stdio.h>
int plugin_is_GPL_compatible;
int p_gmk_setup(void *place) { printf("version %d\n", VERSION); return 1; }
END
compile='cc -shared -fPIC -Wl,-z,nodelete p.c -o p.so'
printf '%s\n' 'load p.so' 'all: a b' 'a b: ; @:' "p.so: p.c ; @$compile -DVERSION=2" >Makefile
printf '%s\n' 'top: ; @$(MAKE) -C sub' >../Makefile
$compile -DVERSION=1; touch -t 200001010000 p.so
cd ..
make -j3 --jobserver-style=pipe >log 2>&1
must test "$(grep -v directory log | xargs)" = 'version 1 version 2'
must test "$(grep -c 'Entering directory' log) $(grep -c 'Leaving directory' log)" = '1 1'
