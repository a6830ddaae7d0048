printf 'all: ; @echo made\nnothing:\n.PHONY: nothing\n' > Makefile
show() { make -w "$@" | sed -n "s|$PWD|.|; /^Reading/,\$p"; }
show --debug=b --shuffle=reverse
show --debug=b,w -Otarget
show --debug=b -q nothing
