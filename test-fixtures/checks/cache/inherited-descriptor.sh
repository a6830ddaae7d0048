# What a command reads from a descriptor of make's is no known input.
echo 'o: ; cat <&7 >o' >Makefile; echo 1 >../i; must make --cache 7<../i
rm o; echo 2 >../i; must make --cache 7<../i; test "$(<o)" = 2
