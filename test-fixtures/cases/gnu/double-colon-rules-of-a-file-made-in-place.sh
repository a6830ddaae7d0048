# Where GPATH has a file made in place, each double-colon rule sees what the one before has done to it.
mkdir v
touch -t 202001010000 v/t; touch -t 202001010001 s
printf '%s\n' 'VPATH = v' 't:: s ; @echo first $@; touch $@' 't:: s ; @echo second $@' > Makefile
make GPATH=v
touch -t 202001010000 v/t
make
