mkdir elsewhere
touch elsewhere/file
printf '%s\n' 'VPATH = elsewhere' 'file: ; @echo made' 'other: elsewhere/file' > Makefile
make file
make elsewhere/file
