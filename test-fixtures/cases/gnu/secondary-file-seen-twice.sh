# An existing file below a missing secondary one is only compared at first, and brought up to date the next time.
printf '%s\n' '.SECONDARY:' 'once: top b' 'twice: top top b' 'top: a' 'a b &: src ; @echo $@' > Makefile
touch -t 202001010000 a b; touch src
make once
make twice
