printf '.SECONDEXPANSION:\nall: part ; @echo all\npart: source $$(info expanded)\n.INTERMEDIATE: part middle\n' > Makefile
printf 'far: middle ; @echo far\nmiddle: part ; @echo middle\n' >> Makefile
touch source
make -o part all
make -o part far
touch -t 202001010000 all far
make -o part all
make -o part far
