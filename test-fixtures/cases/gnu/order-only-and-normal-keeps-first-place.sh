# A prerequisite that is both order-only and normal is normal, at the place of its first mention.
printf '%s\n' 'all: | b c ; @echo [$^] [$?] [$|]' 'all: a b' 'a b c:' > Makefile
make
