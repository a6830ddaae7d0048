# Under --shuffle, the prerequisite that closes a cycle may stay on the list, and then counts as missing.
printf '%s\n' 'all: a' 'a: s all ; @echo $@ from $^' > Makefile
touch -t 202001010000 s; touch a
make --shuffle=reverse 2>&1
# A target whose peer has just run its recipe is still said not to exist.
printf '%s\n' 'b: c' 'b c &: ; @touch c' > Makefile
make --trace 2>&1
