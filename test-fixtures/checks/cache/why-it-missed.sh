# --explain-last names the file, or says that the commands or the environment differ.
printf 'out: ; cp in $@ # $(X)\n' >Makefile; echo 1 >in; must make --cache
missed() { rm out; must env "$2" make --cache; must says "cache missed.*$1" make --explain-last out; }
echo 2 >in; missed "'in'" _=; missed environment OTHER=1; must says OTHER make --explain-last out; missed commands X=1
