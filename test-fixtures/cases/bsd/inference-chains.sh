# Inference rules chain, the files between stay, and $* keeps the folder.
mkdir d
touch d/x.in
printf '.SUFFIXES: .in .mid .out\n.in.mid .mid.out:\n\t@echo $< $@ $*; touch $@\n' > Makefile
make -r d/x.out
ls d
