# What depends on a command is left alone, even an error.
cat > Makefile <<'EOF'
SYSTEM := $(shell touch ran; echo Linux)
OTHER != touch ran
$(file >written,text)
ifeq ($(SYSTEM),)
$(error unknown system)
endif
ifeq ($(SYSTEM),Linux)
linux.h:
	touch $@
endif
ifneq ($(SYSTEM),)
.PHONY: clean
endif
prog.out: $(SYSTEM).c linux.h
	+touch ran $(shell touch ran)
other.out: linux.h absent.c
	touch $@
clean:
	rm -f *.out
-include deps.d
deps.d:
	touch $@
EOF
make --lint; echo "status $?"
ls
