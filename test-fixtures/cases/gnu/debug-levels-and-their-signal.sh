# --debug says what is remade and which implicit rule was found. SIGUSR1 switches the basic level on.
printf '%s\n' 'all: a.o b ; @echo all' '%.o: %.c ; @:' 'b:' 'signal: ; @kill -USR1 $$PPID' > Makefile
touch a.c
make -r --debug=v | sed -n '/^Updating goal/,$p'
make -r --debug=i | grep 'Found implicit rule'
make -r signal b | grep Must
