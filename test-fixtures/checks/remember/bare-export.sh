# Under a bare `export`, a variable of the command line is one that the makefile exports.
printf 'export\nV = 0\no: ; sh g.sh >$@\n' >Makefile; echo 'echo $V' >g.sh
must make --remember V=1; must make --remember V=2; test "$(<o)" = 2
