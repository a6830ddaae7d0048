# The process that the user has started ends as make does, and passes a signal on.
printf 'fail: ; false\nslow: ; touch $@ started; exec sleep 30\n' >Makefile
make --remember fail; must test $? = 2
make --remember slow & must soon test -e started
kill $!; wait $!; must test $? = 143
[[ ! -e slow ]]
