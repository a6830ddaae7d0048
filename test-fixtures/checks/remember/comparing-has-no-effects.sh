# The functions of a recipe that does not run have no effect, and a counter among them is no change.
cat >Makefile <<'END'
all: a b
a b: in ; $(info expanded)$(file >>log,x)$(eval N += x)@echo $(words $(N)) $(shell echo y >>log; cat data) $(X) >$@
END
echo 1 | tee in data; must make --remember; must test "$(wc -l <log)" = 4
must not says expanded make --remember; must not says expanded make --remember b a
must test "$(wc -l <log)" = 4
must make --remember X=1; must test "$(<b)" = '2 1 1'
echo 5 >data; must make --remember X=1
[[ $(<b) == '2 5 1' ]]
