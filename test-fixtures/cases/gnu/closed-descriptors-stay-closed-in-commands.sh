printf 'out: ; @echo lost\nin: ; @cat\nshell: ; @echo $(shell echo caught) >&2\n' > Makefile
make out 2> /dev/null >&-; echo $?
make in 2> /dev/null <&-; echo $?
make shell 2>&1 >&-; echo $?
