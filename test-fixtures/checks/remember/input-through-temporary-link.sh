# A file that is read through a link which the recipe removes is an input.
mkdir src; echo 1 >src/a; echo x >in
printf 'out: in\n\tln -s src t; cat t/a >$@; rm t\n' >Makefile
must make --remember; sleep .05; echo 2 >src/a; touch in; must make --remember; must grep -q 2 out
