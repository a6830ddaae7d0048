# It counts as missing even where a later line writes it, or directory search would find it.
printf '%s\n' 'include late.mk' '$(shell echo VALUE=1 > late.mk)' 'all: ; @echo [$(VALUE)]' > Makefile
make 2>&1
mkdir elsewhere
touch elsewhere/part.mk
printf '%s\n' 'VPATH = elsewhere' 'all: ; @echo [$(VALUE)]' '-include part.mk' 'part.mk: ; echo VALUE=2 > $@' > Makefile
make 2>&1
# The last attempt to read it counts.
printf '%s\n' '-include twice.mk' '$(shell echo VALUE=3 > twice.mk)' 'include twice.mk' 'all: ; @echo [$(VALUE)]' > Makefile
make 2>&1
