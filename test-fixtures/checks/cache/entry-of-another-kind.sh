# A listing tells a program the kind of each entry.
mkdir d; touch d/x; echo 'o: ; find d -type f >o' >Makefile; must make --cache
rm o d/x; mkdir d/x; touch d/x/y; must make --cache; test "$(<o)" = d/x/y
