# With one job at a time only -Orecurse holds output back, and it never needs a lock.
printf '%s\n' 'all: ; @test -f /dev/stdout && echo held || echo direct; echo $(findstring mutex,$(MAKEFLAGS))' > Makefile
for options in -Otarget -Orecurse '-Otarget -j2' '-Orecurse -j2'; do
    make $options | cat
done
