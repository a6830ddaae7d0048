# A text whose recipe prefix keeps changing is parsed in pieces. No statement is cut, and lines keep their numbers.
awk 'BEGIN {
    print "all: ; @echo $(words $(LIST)) $(words $(BODY)) $(T1) $(T16) $(T40)"
    for (n = 1; n <= 40; n++) {
        printf ".RECIPEPREFIX = %s\nall: t%d\nt%d:\n%s@test %d = $(@:t%%=%%)\n", n % 2 ? ">" : "~", n, n, n % 2 ? ">" : "~", n
        printf "all: T%d = %d\nLIST +=", n, n; for (k = 0; k < n * 7; k++) printf " \\\n é"
        printf "\ndefine BODY +=\n"; for (k = 0; k < n * 5; k++) print "word"
        print "endef"; for (k = 0; k < n * 3; k++) print "# a comment"
    }
    print "$(warning near the end)"
}' > Makefile
make 2>&1
