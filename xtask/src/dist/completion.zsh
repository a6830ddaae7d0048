#compdef memake bsdmake make+

local -a place targets variables choices
local index line name program=${${(Q)words[1]}/#\~\//$HOME/} result=1
for ((index = 2; index < CURRENT; index++)); do
    case $words[index] in
    -C | -f | -I | --directory | --file | --makefile | --include-dir | --dialect)
        place+=($words[index] ${${(Q)words[index+1]}/#\~\//$HOME/}) ;;
    --directory=* | --file=* | --makefile=* | --include-dir=* | --dialect=* | -[CfI]?*) place+=(${(Q)words[index]}) ;;
    esac
done
case ${words[CURRENT-1]} in
-C | -I | --directory | --include-dir) _directories; return ;;
-f | -o | -W | --file | --makefile | --old-file | --what-if) _files; return ;;
esac
if [[ ${words[CURRENT-1]} == --dialect ]] || compset -P --dialect=; then
    compadd gnu bsd plus
elif compset -P '--(directory|include-dir)='; then
    _directories
elif compset -P '--(file|makefile)='; then
    _files
elif [[ $PREFIX == --*=* ]]; then
    name=${PREFIX%%[^a-z-]*}
    choices=(${(s:|:)"$($program --dialect=gnu --help | sed -n "s/^ *$name\[=<*\([a-z|]*\).*/\1/p")"})
    compset -P '*=' && compadd -a choices
elif [[ $PREFIX == -* ]]; then
    choices=(${(f)"$($program --help | grep -o -e '--[a-z][a-z-]*')"})
    compadd -a choices
elif compset -P 1 '*=' || ((${words[(I)--format*]})); then
    _files
else
    for line in ${(f)"$($program $place --list=completion 2>/dev/null </dev/null)"}; do
        # _describe ends a name at the first colon that has no backslash.
        name=${line%%$'\t'*}
        line=${${name//\\/\\\\}//:/\\:}${${line#"$name"}/$'\t'/:}
        if [[ $name == *= ]]; then variables+=($line); else targets+=($line); fi
    done
    _describe -t targets target targets && result=0
    _describe -t variables variable variables -S '' && result=0
    return result
fi
