# -o does nothing for a double-colon target, and -W gives it one more rule that is empty.
printf '%s\n' 'all: d ; @echo all' 'd:: s ; @echo d' > Makefile
touch s
make -o d
make -W d 2>&1 | head -2
touch -t 202001010000 d
make -W d 2>&1
