# "+=" appends to a value from the environment, and .undef brings that back.
printf 'A += file\nB = file\n.undef B\n' > Makefile
A=env B=env make -r -V A -V B
