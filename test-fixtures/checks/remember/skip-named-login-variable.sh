# A variable that the makefile names counts for --skip-unchanged as it does for --remember.
printf 'out:\n\techo $(WINDOW) $(DISPLAY) >$@\n' >Makefile
for i in 1 2 3; do WINDOW=10 DISPLAY=lcd must make --skip-unchanged; sleep .05; done
WINDOW=20 DISPLAY=oled must make --skip-unchanged; must grep -q 20 out
