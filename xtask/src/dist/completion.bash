# Completes the options and targets of memake, bsdmake and make+.

_memake() {
    local program=$1 current=$2 previous=$3 place=() word index
    COMPREPLY=()
    for ((index = 1; index + 1 < COMP_CWORD; index++)); do
        case ${COMP_WORDS[index]} in
        -C | -f | --directory | --file | --makefile | --dialect)
            # bash splits --name=value into three words.
            word=${COMP_WORDS[index + 1]}
            [[ $word == = ]] && word=${COMP_WORDS[index + 2]}
            place+=("${COMP_WORDS[index]}" "${word/#\~\//$HOME/}")
            ;;
        esac
    done
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    case $previous in
    -C | -I | --directory | --include-dir) compopt -o dirnames; return ;;
    -f | -o | -W | --file | --makefile | --old-file | --what-if) compopt -o default; return ;;
    esac
    # Names are compared and quoted, never expanded: a makefile may call a target anything.
    while IFS= read -r word; do
        [[ $word == "$current"* ]] && printf -v word %q "$word" && COMPREPLY+=("$word")
    done < <(
        if [[ $previous == --dialect ]]; then
            printf '%s\n' gnu bsd plus
        elif [[ $current == -* ]]; then
            "$program" --help | grep -o -e '--[a-z][a-z-]*' | sort -u
        else
            "$program" "${place[@]}" --list=all 2>/dev/null </dev/null
        fi
    )
    return 0
}

complete -F _memake memake bsdmake make+
