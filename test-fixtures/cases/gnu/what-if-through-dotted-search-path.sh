# -W holds for a file that a search path with ./ finds.
mkdir d; touch -t 202001010000 d/in; touch out
printf '%s\n' 'VPATH = ./d' 'out: in ; @echo $<' > Makefile
make -W d/in
