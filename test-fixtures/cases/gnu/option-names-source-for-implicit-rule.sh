# -W and -o mention a file, so an implicit rule may use it though it does not exist.
printf '%s\n' '%.y: %.x ; @echo $@ from $<' > Makefile
make -r -W a.x a.y
make -r -o a.x a.y
