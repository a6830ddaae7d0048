# A changed flag reruns each double-colon rule that names it, and the build then rests.
echo x >a; echo x >b; printf 'out:: a\n\techo a$(F) >$@\nout:: b\n\techo b$(F) >>$@\n' >Makefile
must make --remember F=1; sleep .05; must make --remember F=2; cat out; must grep -q b2 out; must not says echo make --remember F=2
