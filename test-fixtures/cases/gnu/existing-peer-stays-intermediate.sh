# A file that exists is not intermediate, unless its group has begun to wait before make first looks at it.
printf '%s\n' 'all: a b' 'a b &: slow ; @echo $@' 'slow: ; @sleep 0.2' '.INTERMEDIATE: b' > Makefile
touch b
make -j2
ls
