# A write that fails is an error, wherever make does it, and leaves no temporary file.
# Needs: /dev/full
mkdir tmp
export TMPDIR="$PWD/tmp"
echo '-- standard output'
echo 'all: ; $(info lost)' > Makefile
make 2>&1 > /dev/full
echo "status $?"
echo '-- the file function'
echo '$(file >/dev/full,lost)' > Makefile
make 2>&1
echo "status $?"
echo '-- a target'
echo 'big: ; @head -c 100000 /dev/zero > $@' > Makefile
(ulimit -f 8; trap '' XFSZ; make -E .DELETE_ON_ERROR: 2>&1 | grep '^make'); ls
make && wc -c < big
echo '-- a makefile from standard input'
(ulimit -f 8; trap '' XFSZ; yes '# filler' | head -n 10000 | make -f - 2>&1 | sed 's/Gm....../NAME/')
ls tmp
