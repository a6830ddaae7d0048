# Completes the options, targets and variables of memake, bsdmake and make+.

# Fills `words` up to the cursor. bash splits docker:up and --name=value into three words, which are joined again.
_memake_words() {
    local line=${COMP_LINE-} word before='' index
    for ((index = 0; index <= COMP_CWORD; index++)); do
        word=${COMP_WORDS[index]}
        if [[ $line != [[:space:]]* && ($word == [:=@]* || $before == *[:=@]) ]] && ((index > 1)); then
            words[${#words[@]} - 1]+=$word
        else
            words+=("$word")
        fi
        line=${line#*"$word"} before=$word
    done
}

# Fills `place` with the options that say which makefiles are read.
_memake_place() {
    local index
    for ((index = 1; index + 1 < ${#words[@]}; index++)); do
        case ${words[index]} in
        -C | -f | -I | --directory | --file | --makefile | --include-dir | --dialect)
            place+=("${words[index]}" "$(_memake_unquote "${words[index + 1]}")") ;;
        --directory=* | --file=* | --makefile=* | --include-dir=* | --dialect=*)
            place+=("${words[index]%%=*}" "$(_memake_unquote "${words[index]#*=}")") ;;
        -[CfI]?*) place+=("$(_memake_unquote "${words[index]}")") ;;
        esac
    done
}

# Never by eval, which would run what the word holds.
_memake_unquote() {
    local word=${1/#\~\//$HOME/}
    printf %s "${word//[\\\'\"]/}"
}

# Prints what may stand in place of the word $2, which follows the word $3, for the program $1.
_memake_candidates() {
    case $3:$2 in
    --dialect:*) printf '%s\n' gnu bsd plus ;;
    *:--dialect=*) printf -- '--dialect=%s\n' gnu bsd plus ;;
    *:--*=*) "$1" --dialect=gnu --help | sed -n "s/^ *${2%%[!a-z-]*}\[=<*\([a-z|]*\).*/\1/p" | tr '|' '\n' | sed "s/^/${2%%[!a-z-]*}=/" ;;
    *:-*) "$1" --help | grep -o -e '--[a-z][a-z-]*' | sort -u ;;
    *) "$1" "${place[@]}" --list=completion 2>/dev/null </dev/null | cut -f1 ;;
    esac
}

_memake() {
    local program=${1/#\~\//$HOME/} words=() place=() name
    COMPREPLY=()
    _memake_words
    _memake_place
    # bash replaces only $2, the part of the word after `kept`.
    local word=${words[-1]} previous=${words[-2]}
    local kept=${word%"$2"*} typed
    typed=$(_memake_unquote "$kept$2")
    case $previous:$typed in
    -[CI]:* | --directory:* | --include-dir:* | *:--directory=* | *:--include-dir=*) compopt -o dirnames; return ;;
    -[foW]:* | --file:* | --makefile:* | --old-file:* | --what-if:* | *:--file=* | *:--makefile=*) compopt -o default; return ;;
    esac
    if [[ $typed != -* && ($typed == *=* || " ${words[*]}" == *' --format'*) ]]; then
        compopt -o default
        return
    fi
    local start
    start=$(_memake_unquote "$kept")
    # Names are compared and quoted, never expanded: a makefile may call a target anything.
    while IFS= read -r name; do
        [[ $name == "$typed"* ]] || continue
        name=${name#"$start"}
        if [[ $kept != [\'\"]* ]]; then
            [[ $name ]] && printf -v name %q "$name"
        elif [[ $name == *[\'\"\\\$\`!]* ]]; then
            continue
        fi
        COMPREPLY+=("$name")
    done < <(_memake_candidates "$program" "$typed" "$previous")
    if [[ ${#COMPREPLY[@]} == 1 && $COMPREPLY == *= ]]; then
        compopt -o nospace 2>/dev/null
    fi
    return 0
}

complete -F _memake memake bsdmake make+
