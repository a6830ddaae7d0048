# The size of a large file that the recipe examined counts.
truncate -s 70M img; echo x >in; printf 'out: in\n\tstat -c %%s img >$@\n' >Makefile
must make --remember; sleep .05; truncate -s 80M img; touch in; must make --remember; must grep -q 83886080 out
