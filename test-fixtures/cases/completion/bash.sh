# Our completion for bash follows -C and -f, and quotes a target's name without running any of it.
mkdir sub
printf 'all:\nalso:\nclean:\na`>made`:\n' > Makefile
echo 'below:' > sub/other.mk
for line in 'make a' 'make -C sub -f other.mk b' 'make --dry' 'make --dialect = b'; do
    bash -c '. "$1"; read -ra COMP_WORDS <<< "$2"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _memake make "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"' \
        bash "$(dirname "$0")/../../../xtask/src/dist/completion.bash" "$line" 2>&1
done
test -e made || echo 'nothing ran'
