# A file that directory search finds under another target's name must have the same kind of rule.
mkdir v
touch v/x
try() { printf 'VPATH = v\nall: x\n%s\n%s\n' "$1" "$2" > Makefile; make 2>&1; }
try 'x:: ; @echo own' 'v/x: ; @echo found'
try 'x: ; @echo own' 'v/x:: ; @echo found'
try 'x:: ; @echo own' 'v/x:: ; @echo found'
try 'x:: ; @echo own' 'other: v/x'
try 'other: x' 'v/x:: ; @echo found'
try 'x:: ; @echo own' '.PHONY: v/x'
