# Completes the options and targets of PROGRAM.

function __memake_candidates
    set -l words (commandline -opc)
    if string match -q -- '-*' (commandline -ct)
        $words[1] --help | string match -ar -- '--[a-z][a-z-]*'
        return
    end
    set -l place
    for index in (seq 2 (count $words))
        switch $words[$index]
            case -C -f --directory --file --makefile --dialect
                set -a place $words[$index] $words[(math $index + 1)]
            case '--directory=*' '--file=*' '--makefile=*' '--dialect=*'
                set -a place $words[$index]
        end
    end
    $words[1] $place --list=all 2>/dev/null </dev/null
end

complete -c PROGRAM -f -a '(__memake_candidates)'
complete -c PROGRAM -s f -l file -r -F -d 'Use this makefile'
complete -c PROGRAM -s C -l directory -x -a '(__fish_complete_directories)' -d 'Work in this folder'
complete -c PROGRAM -l dialect -x -a 'gnu bsd plus' -d 'Read makefiles in this dialect'
