# An optional include that cannot be read is an error, and so is a failed look at a file's time.
# Needs: strace
echo 'X = 1' >opt.mk
printf '%s\n' '-include opt.mk' 'all: src ; @echo "[$X]"' >Makefile; touch src
failing() { strace -f -o /dev/null -P "$PWD/$1" -P "$1" -e "inject=$2" make; }
must says 'opt.mk: (Input/output|I/O) error' strace -f -o /dev/null -P "$PWD/opt.mk" -e inject=read:error=EIO make
failing src %stat,%lstat,%fstat:error=ESTALE
must test $? = 2
must test "$(failing opt.mk read:error=EINTR:when=1..2 2>/dev/null)" = '[1]'
