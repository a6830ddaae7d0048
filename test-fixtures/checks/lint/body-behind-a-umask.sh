# A makefile that starts itself again unless the umask suits it is linted under any umask.
cat >Makefile <<'END'
ifneq ($(shell umask):$(shell mkdir -p out >/dev/null 2>&1),0022:)
.PHONY: again
again: ; umask 0022 && $(MAKE)
else
include rules.mk
endif
END
printf '.PHONY: all build\nall: biuld\nbuild: ; @echo\n' >rules.mk
for mask in 022 002 077; do
  umask $mask
  must says 'rules.mk:2:.*biuld' make --lint=short
done
must not test -e out
