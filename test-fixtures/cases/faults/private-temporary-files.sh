# Whatever the umask, temporary files and FIFOs are for their owner alone, and are gone afterwards.
mkdir tmp
umask 0
echo 'all: ; @stat -c %A tmp/* | sort -u' | TMPDIR="$PWD/tmp" make -j2 -O -f - 2>&1
ls tmp
