# Latin-1 in values, names and messages stays as it is. So does UTF-16 that $(file) reads, and a line keeps its number.
printf 'NAME = caf\351\n$(NAME): ; @echo $@ > $@\n$(info $(NAME:caf%%=%%))\n' > Makefile
make 2>&1 | od -An -c
cat caf* | od -An -c
printf '\377\376a' > wide
echo 'all: ; $(file >copy,$(file <wide))' | make -sf -
od -An -c copy
printf 'A = 1\n\nwrong\n' | iconv -t UTF-16 > Makefile
make 2>&1
