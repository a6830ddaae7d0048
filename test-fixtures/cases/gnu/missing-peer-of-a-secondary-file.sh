# The missing peer of a pattern rule's target counts only where one intermediate file needs that target as another.
for special in '' .SECONDARY: '.SECONDARY: parser.h' '.SECONDARY: main.o' '.SECONDARY: main.o parser.h'; do
    printf 'all: main.o\nmain.o: parser.h ; @echo compiled\n%%.c %%.h: ; @echo made $@\n%s\n' "$special" > Makefile
    touch parser.h
    echo "--" $special
    make -r
done
