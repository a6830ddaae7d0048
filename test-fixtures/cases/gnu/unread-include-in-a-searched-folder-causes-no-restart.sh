mkdir v; touch v/made.mk
printf 'all: ; @echo all\nmade.mk: ; @echo not made\n-include made.mk\nVPATH = v\n' > Makefile
make
