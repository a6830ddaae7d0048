# A link in the middle of the path that the recipe changes to counts.
mkdir -p v1/sub v2/sub; echo 1 >v1/sub/a; echo 2 >v2/sub/a; ln -s v1 cur; echo x >in
printf 'out: in\n\t(cd cur/sub && cat a) >$@\n' >Makefile
must make --remember; sleep .05; ln -sfn v2 cur; touch in; must make --remember; must grep -q 2 out
