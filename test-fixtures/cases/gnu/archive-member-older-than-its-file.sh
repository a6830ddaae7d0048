# An archive keeps whole seconds, and a member that is older than the file of its name counts as missing.
printf '%s\n' 'box.a: box.a(part) ; @echo repack $?' '(%): % ;' > Makefile
touch -d '2020-01-01 00:00:00.5' part; ar rcU box.a part
make
touch -d '2020-01-01 00:00:05' part
make
