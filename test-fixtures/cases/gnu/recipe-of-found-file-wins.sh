# When directory search makes two targets one file, the recipe of the path stays.
printf '%s\n' 'VPATH = d' 'all: x' 'x: ; @echo short' 'd/x: ; @echo long' > Makefile
make 2>&1
