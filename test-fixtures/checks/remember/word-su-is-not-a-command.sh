# A folder named su does not turn the tracer off for an ordinary user.
mkdir su; echo 1 >su/h; printf 'out:\n\tcat su/h >$@\n' >Makefile
must make --remember; sleep .05; echo 2 >su/h; must make --remember; must grep -q 2 out
