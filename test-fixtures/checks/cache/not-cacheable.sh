# These run every time, and --explain-last says why.
cat >Makefile <<'END'
.PHONY: phony
clock: ; date >$@
dated: ; cp dated.c $@
outside: ; touch $@ ../elsewhere
escaping: ; ln -s /etc/passwd away; touch $@
ignored: ; -touch $@; false
leftover: ; touch $@; sleep 2 >/dev/null 2>&1 & sleep .1
recursive: ; touch $@; $(MAKE) phony
phony: ; touch made
END
echo 'char *when = __DATE__;' >dated.c
for pair in clock:date dated:dated.c outside:elsewhere escaping:away ignored:failed leftover:process recursive:make phony:file; do
  for _ in 1 2; do rm -f "${pair%:*}" away; must not says '1 hit' make --cache "${pair%:*}"; done
  must says "cannot be cached.*${pair#*:}" make --explain-last "${pair%:*}"
done
