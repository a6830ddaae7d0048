# --format rewrites the makefile that make would read, or those named; check and diff only report.
mkdir sub
for file in GNUmakefile Makefile BSDmakefile sub/Makefile a.mk a=b.mk; do printf 'A=1\n$(shell touch ran)\n' > $file; done
make --format=check; echo "status $?"
make --format=check --dialect=bsd
make --format=check -C sub
make --format=check -f a.mk a=b.mk V=1 Makefile
make --format=diff; echo "status $?"
make -n --format | head -1; head -1 GNUmakefile
make --format; echo "status $?"; head -qn1 GNUmakefile Makefile
touch -d 2001-01-01 GNUmakefile
make --format; make --format=check; make --format=diff; echo "status $?"; date -r GNUmakefile +%Y
make --format none sub a.mk 2>&1; echo "status $?"; head -1 a.mk
echo 'B:=2' | make --format -
echo 'B:=2' | make --format -f -
test -e ran || echo 'nothing ran'
mkdir empty; make --format -C empty 2>&1; echo "status $?"
