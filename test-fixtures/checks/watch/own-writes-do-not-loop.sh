# A build that rewrites one of its own sources, in a varying time, comes to rest.
printf 'conf.h: .config main.c\n\t@echo CONF; if rm n 2>/dev/null; then sleep .3; else touch n; sleep 1.2; fi; date +%%N >.config; sleep .05; cp .config $@\n' >Makefile
touch .config main.c; make -s
rests() { (($(grep -c Watching ../watch.log) >= $1)); }
watch; touch main.c; soon rests 2 || must soon rests 2; sleep .5
(($(grep -c CONF ../watch.log) <= 3))
