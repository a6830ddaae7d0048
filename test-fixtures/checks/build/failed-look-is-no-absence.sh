# A failed look at an include folder, a symbolic link, a header or the object folder never counts as "not there".
# Needs: strace
failing() { strace -f -o /dev/null -P "$PWD/$1" -P "$1" -e "inject=$2" "${@:3}"; }
mkdir inc other obj
echo 'X = 1' >inc/opt.mk
printf '%s\n' '-include opt.mk' 'all: ; @echo "[$X]"' 'out: link ; @echo remade' >Makefile
must test "$(failing inc %stat,%fstat:error=EIO:when=1 make -Iinc 2>/dev/null)" = '[1]'
touch real out; ln -s real link
must grep -E 'link: (Input/output|I/O) error' <(failing link readlink,readlinkat:error=EIO make -L out 2>&1)
echo '#include <h.h>' >a.c; touch inc/h.h other/h.h
must grep inc/h.h <(failing inc/h.h statx,%stat,%fstat:error=EIO makedepend -f- -Iinc -Iother a.c 2>&1 | grep -v ^strace)
echo 'all: ; @echo ${.OBJDIR}' >BSDmakefile
must grep /obj <(failing obj %stat,%fstat:error=EIO make --dialect=bsd 2>/dev/null)
