# A pattern's :::= is expanded when a target matches, not when it is read.
printf '%s\n' '%.x: V :::= $(info expanded)' 'all: ; @echo all' 'a.x: ; @echo a' > Makefile
make; make a.x
