#compdef memake bsdmake make+

local -a place names
local index
for ((index = 2; index < CURRENT; index++)); do
    case $words[index] in
    -C | -f | --directory | --file | --makefile | --dialect) place+=($words[index] ${${(Q)words[index+1]}/#\~\//$HOME/}) ;;
    --directory=* | --file=* | --makefile=* | --dialect=*) place+=(${(Q)words[index]}) ;;
    esac
done
case ${words[CURRENT-1]} in
-C | -I | --directory | --include-dir) _directories; return ;;
-f | -o | -W | --file | --makefile | --old-file | --what-if) _files; return ;;
esac
if [[ ${words[CURRENT-1]} == --dialect ]] || compset -P --dialect=; then
    names=(gnu bsd plus)
elif [[ $PREFIX == -* ]]; then
    names=(${(f)"$($words[1] --help | grep -o -e '--[a-z][a-z-]*')"})
else
    names=(${(f)"$($words[1] $place --list=all 2>/dev/null </dev/null)"})
fi
compadd -a names
