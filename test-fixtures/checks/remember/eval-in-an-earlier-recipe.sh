# A flag that an earlier recipe sets with $(eval) is part of the command: a stale target is not spared.
echo x >in; printf 'F = release\nout: in\n\techo $(F) >$@\ndebug:\n\t$(eval F = debug)\n.PHONY: debug\n' >Makefile
must make --remember; sleep .05; touch in; must make --remember debug out; must grep -q debug out
