# What --eval defined has no line, so a fault in it names the line that used it.
printf '%s\n' '' 'all: ; @echo $(V)' > Makefile
make '--eval=V = $(word 0,a)' 2>&1 | head -1
