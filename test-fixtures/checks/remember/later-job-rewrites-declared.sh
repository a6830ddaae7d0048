# A declared prerequisite that a later recipe rewrites (a build number) remakes the target next time, as with a plain make.
echo 1 >n; printf 'all: out\n\tsleep .05; echo $$(($$(cat n)+1)) >n.t; mv n.t n\nout: n\n\tcp n out\n.PHONY: all\n' >Makefile
must make --remember; sleep .05; must make --remember; must grep -q 2 out
