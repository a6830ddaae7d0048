# --explain names the files where .path has them, the rule of make.conf, and the command with its quotes.
printf 'CC = cp\n%%.o : %%.c\n    $(CC) $(.SOURCE,Q) $(.TARGET,Q)\n' > make.conf
printf '.path %%.o obj\na\\ b.o : conf.h\n' > Makefile
mkdir obj
touch -d 2020-01-01 'a b.c'
touch -d 2021-01-01 'obj/a b.o'
touch -d 2022-01-01 conf.h
make --explain | grep '^cause\|^rule\|\$ '
make --explain-var=CC | grep -o 'origin.*\|make.conf:.*'
