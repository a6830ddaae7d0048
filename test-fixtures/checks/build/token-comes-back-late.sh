# make waits for a token that a job's background process gives back after the job has ended.
cat >Makefile <<'END'
all: ; +@exec 9<>"$${MAKEFLAGS##*fifo:}"; dd bs=1 count=1 <&9 >token 2>/dev/null; (sleep .5; cat token >&9) &
END
must test -z "$(make -j3 2>&1)"
