# Under -j, a chain is begun for a prerequisite that is missing, and left when that one turns out to be old.
printf '%s\n' 'old: top ; @echo $@' 'top: mid leaf ; @echo $@' 'mid: source ; @echo $@' 'leaf: ; @echo $@' \
    'source: ; @sleep 0.3; touch -t 202001010000 $@' '.SECONDARY: top mid leaf' > Makefile
touch old
make -j4
