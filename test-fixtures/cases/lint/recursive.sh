# A makefile is linted with the arguments that its make gets, and a shared fragment only once.
mkdir a b
cat > Makefile <<'END'
.PHONY: all
all:
	for folder in a b; do $(MAKE) -C $$folder RULES=../rules.mk; done
	$(MAKE) -C `touch ran; echo a`
END
printf 'PREFIX = /opt # where it goes\n' > rules.mk
printf 'include $(RULES)\nout:\n\tcd sub\n\ttouch $@\n' > a/Makefile
printf 'include $(RULES)\nout:\n\ttouch $@\n' > b/Makefile
make --lint 2>&1; echo "status $?"
make --lint --no-sub-makes 2>&1; echo "status $?"
ls
