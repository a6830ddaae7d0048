# An object for -flto holds its paths in compressed form.
# Needs: gcc
mkdir a; cd a; echo 'int main(){__builtin_puts(__FILE__);}' >m.c
printf 'm: m.o ; gcc -flto -o m m.o\nm.o: m.c ; gcc -flto -c $(CURDIR)/m.c\n' >Makefile
cp -a . ../b; must make --cache; cd ../b; must make --cache; says b/m.c ./m
