# -lm keeps its target out of date and is warned of, unless it has a rule. Other flags are errors.
printf 'prog: -lm -lown\n\t@echo "$?"\n-lown:\n\t@echo own\nother: -L/lib\n' > Makefile
touch prog
make -r 2>&1
make -r other 2>&1
