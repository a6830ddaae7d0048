# Completes the options, targets and variables of PROGRAM.

function __memake_candidates
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l program (string replace -r '^~/' $HOME/ -- $words[1])
    if set -l option (string match -r -- '^--[a-z-]+(?==)' $current)
        set -l values ($program --dialect=gnu --help | string replace -rf -- "^ *$option\[=<?([a-z|]+).*" '$1')
        printf '%s\n' $option=(string split '|' -- $values)
        return
    else if string match -q -- '-*' $current
        $program --help | string match -ar -- '--[a-z][a-z-]*'
        return
    else if string match -q -- '--format*' $words
        __fish_complete_path $current
        return
    end
    set -l place
    for index in (seq 2 (count $words))
        switch $words[$index]
            case -C -f -I --directory --file --makefile --include-dir --dialect
                set -a place $words[$index] (string replace -r '^~/' $HOME/ -- $words[(math $index + 1)])
            case '--directory=*' '--file=*' '--makefile=*' '--include-dir=*' '--dialect=*' '-C*' '-f*' '-I*'
                set -a place $words[$index]
        end
    end
    # fish takes what follows a tab for the description, and adds no space after `=`.
    $program $place --list=completion 2>/dev/null </dev/null
end

complete -c PROGRAM -f -a '(__memake_candidates)'
complete -c PROGRAM -s f -l file -r -F -d 'Use this makefile'
complete -c PROGRAM -s C -l directory -x -a '(__fish_complete_directories)' -d 'Work in this folder'
complete -c PROGRAM -l dialect -x -a 'gnu bsd plus' -d 'Read makefiles in this dialect'
