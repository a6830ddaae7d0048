printf 'l.a(m): p ; @:\nl.a(n): ; @:\n' > Makefile
touch p
make --trace 'l.a(m)' 'l.a(n)'
ar rc l.a p
make --trace 'l.a(m)' 'l.a(n)'
