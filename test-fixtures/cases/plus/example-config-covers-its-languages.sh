# The shipped make.conf has a rule for each of its languages and for libraries, and uses no undefined macro.
cp "${0%/*}/../../../docs/make.conf" .
touch 'a b.c' b.cc c.cpp d.cxx e.s f.S g.y h.l i.o
make -n --warn-undefined-macros 'a b.o' b.o c.o d.o e.o f.o g.c h.c i 'x.a(i.o)' 2>&1 | tr -s ' ' | sed 's/ $//'
