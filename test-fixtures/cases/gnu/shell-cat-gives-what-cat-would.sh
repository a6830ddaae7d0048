# Needs: /proc/self
printf 'one\ntwo\n\n' > a; printf 'three' > b; : > empty; echo dash > ./-n; ln -s a link; mkdir folder bin
printf '#!/bin/sh\necho own cat\n' > bin/cat; chmod +x bin/cat
mkfifo fifo; echo piped > fifo &
cat > Makefile <<'EOF'
show = $(info $1: [$(shell $1)] $(.SHELLSTATUS))
$(call show,false)
$(call show,cat a b a)
$(call show,cat a 2>/dev/null)
$(call show,cat empty link)
$(call show,cat -n b)
$(call show,cat b - b)
$(call show,cat a none b 2>/dev/null)
$(call show,cat folder 2>/dev/null)
$(call show,cat b fifo)
$(call show,cat /proc/self/comm)
$(file >b,written)
$(call show,cat b)
export PATH := $(CURDIR)/bin:$(PATH)
$(call show,cat a)
$(call show,cat a 2>/dev/null)
all: ; @:
EOF
echo input | make
