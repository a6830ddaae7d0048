# Times after 2262 differ like any others.
touch -d 2300-01-01 out; touch -d 2400-01-01 in
echo 'out: in ; @echo remade' >Makefile
[[ ! in -nt out ]] || says '^remade' make
