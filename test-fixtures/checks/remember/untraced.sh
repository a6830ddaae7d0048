# A target can opt out of the tracer. Its commands keep their input, output, folder, variables and status.
cat >Makefile <<'END'
.UNTRACED: free
export WORD = word
free bound: ; @grep '^Seccomp_filters' /proc/self/status; cat; echo $$WORD $$PWD; exit $(CODE)
END
usual=$(grep '^Seccomp_filters' /proc/self/status)
must test "$(echo in | make --remember free CODE=0)" = "$usual"$'\nin\n'"word $PWD"
must not grep -qF "$usual" <(make --remember bound CODE=0)
says 'Error 7' make --remember free CODE=7
