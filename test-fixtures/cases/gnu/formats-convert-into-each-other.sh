# With no source at all, the chain names a file twice. The link nearer to the goal gives it its one rule.
for to in x y z; do for from in x y z; do
  [ $to = $from ] || echo "%.$to: %.$from ; @echo \$@ from \$^"
done; done > Makefile
make -r a.y 2>&1
make -r a.z a.x 2>&1
