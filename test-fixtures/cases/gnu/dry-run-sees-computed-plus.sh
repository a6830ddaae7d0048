# A line whose + comes from a variable really runs under -n, so its target is not taken for new.
touch -t 202001010000 mid; touch -t 202001010001 top; touch low
printf '%s\n' 'RUN = +true' 'top: mid ; echo top' 'mid: low ; $(RUN)' > Makefile
make -n
