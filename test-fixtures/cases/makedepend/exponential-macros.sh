# Macros that double at each of sixty levels get a warning, and the scan goes on.
touch taken.h later.h
{
  echo '#define A0 1'
  echo '#define GLUE(x) x ## x'
  echo '#define B0(x) GLUE(x)'
  for n in $(seq 60); do
    echo "#define A$n A$((n - 1)) + A$((n - 1))"
    echo "#define B$n(x) B$((n - 1))(B$((n - 1))(x))"
  done
  printf '#if A60\n#include "taken.h"\n#endif\n#include B60(x)\n#if A3 == 8\n#include "later.h"\n#endif\n'
} > t.c
makedepend -f- t.c 2>&1
