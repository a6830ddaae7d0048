# $< is an error where no inference rule applies.
printf 'out: in\n\t@echo $<\n' > Makefile
touch in
make -r || echo failed
