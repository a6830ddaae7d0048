# An object for -flto holds its paths in compressed form.
# Needs: gcc
mkdir first; cd first; echo 'int main(){__builtin_puts(__FILE__);}' >m.c
printf 'm: m.o ; gcc -flto -frandom-seed=1 -o m m.o\nm.o: m.c ; gcc -flto -frandom-seed=1 -c $(CURDIR)/m.c\n' >Makefile
cp -a . ../second; must make --cache; cd ../second; must make --cache; says second/m.c ./m
