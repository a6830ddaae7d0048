# Each link on the way to an output is an input.
mkdir x z; ln -s x m; ln -s m l; echo 'o: ; echo 1 >l/g; touch o' >Makefile; must make --cache
rm o x/g; must says '1 hit' make --cache
rm o m x/g; ln -s z m; must make --cache; test "$(find . -name g)" = ./z/g
