# A recipe that has run for a makefile does not run again for its other target, once the build has added to its folder.
mkdir d; printf 'all: d/later conf.h\ninclude conf.mk\n%%.mk %%.h: %%.in ; ls d >$*.h; touch $*.mk; echo ran >>log\nd/later: ; touch $@\n' >Makefile
touch conf.in; must make --remember; must test "$(<log)" = ran
must make --remember; test "$(<log)" = ran
