# Aligned assignments, and lines that may be commands, keep their blanks. The encoding stays.
# Needs: iconv
make --format - <<'END'
A  = 1
BBBB=2
far      = 3

PREFIX     ?= /usr
# Where programs go
BINDIR     ?= $(PREFIX)/bin
ifdef A
  INDENTED=1
endif
ifdef B
	ifdef C
$(error no rule)
	endif
endif
all:x
    VERBOSE=1 $(TOOL)
other:x
>VERBOSE=1 $(TOOL)
END
printf '.for x in a\nA$x=1\n.endfor\nB=1\n' | make --dialect=bsd --format -
printf '\357\273\277A=é\r\n' | iconv -f UTF-8 -t UTF-16LE > Makefile; chmod 640 Makefile
make --format; iconv -f UTF-16LE -t UTF-8 Makefile; stat -c %a Makefile
