# A file may lie in a folder that a command would name. A missing list of headers hides nothing.
mkdir src; touch src/a.c
for line in 'VPATH = $(shell echo src)' 'VPATH := $(shell echo src)' 'include .depend'; do
  printf '%s\na.o: a.c ; cc -c $<\n.depend: ; $(CC) $(DEPFLAGS) >$@\n' "$line" >Makefile
  make --lint=json | grep -c missing-rule
done
