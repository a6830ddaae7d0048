# Under --shuffle, the prerequisite that leaves $^ is the one written in the place where the cycle was met.
printf '%s\n' 'a: a b c ; @echo $^' 'b c: ; @echo $@' > Makefile
make --shuffle=reverse 2>&1
