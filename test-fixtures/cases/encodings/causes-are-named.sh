# What cannot be seen, or is no makefile's text, is named in each dialect, even where it makes no error.
try() {
    echo "-- $1"
    printf "$2" > Makefile
    for dialect in gnu bsd plus; do make --dialect=$dialect 2>&1 | grep -a 'note:\|warning:'; done
}
try 'CR alone, after a comment' '# a comment\rall:\r\techo\r'
for tool in --lint --list --explain-var=A; do make $tool 2>&1 | grep -a note:; done
printf '# a comment\rA = 1\r' > part.mk
try 'CR alone, included' 'include part.mk\nall:\n'
try 'a no-break space' 'all:\n\302\240echo\n'
try 'a no-break space before a colon' 'all:\n\302\240\302\240echo note: done\n'
try 'a no-break space before an assignment' 'all:\n\302\240\302\240FLAGS = -g\n'
try 'a conflict' '<<<<<<< HEAD\nA = 1\n=======\nA = 2\n>>>>>>> topic\n'
try 'a conflict in a continued list' 'A = a \\\n<<<<<<< HEAD\n b \\\n=======\n c \\\n>>>>>>> topic\n d\n'
