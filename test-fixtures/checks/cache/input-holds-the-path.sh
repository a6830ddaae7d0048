# A copy of a checkout whose source names the first one reads the first one's file.
# Needs: cc
mkdir a; cd a; echo 'int one;' >h.h; echo "#include \"$PWD/h.h\"" >m.c; echo 'm.o:' >Makefile; must make --cache; rm m.o
cp -a . ../b; echo 'int two;' >h.h; cd ../b; must make --cache; says two nm m.o
