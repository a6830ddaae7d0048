# After --, the value of a compiler option is not a source, and a response file may quote its arguments.
mkdir 'my inc'
touch 'my inc/a.h' forced.h
echo '#include <a.h>' > t.c
echo '-I "my inc" -include forced.h -MF t.d -o t.o' > flags
makedepend -f- -c -- @flags t.c 2>&1
