# --lint=fix mends included files and those of sub-makes, says so, prints what remains, and exits as --lint would.
mkdir sub
printf 'include more.mk\n.PHONY: all\nall: absent.c\n\tmake -C sub\n' > Makefile
printf 'clean:\n\trm -f x\n' > more.mk
printf 'clean:\n\trm -f y\n' > sub/Makefile
make -n --lint=fix 2>&1 | head -1; cat more.mk
make --lint=fix > out; echo "status $?"
grep -a '^[^ ]*: fixed\|^warning' out | sed 's/fixed: .* \[/fixed [/; s/\]: .*/]/'
tail -n +1 Makefile more.mk sub/Makefile
sed -i "s, absent.c,," Makefile
touch -d 2001-01-01 Makefile
make --lint=fix; echo "status $?"
date -r Makefile +%Y
echo 'A guess is not applied.'
printf '.PHONY: all\nall: main.cc\n' > Makefile; touch mian.cc
make --lint=json | grep '"sure"'
make --lint=fix > /dev/null; echo "status $?"; cat Makefile
echo 'One fix brings the next mistake to light.'
printf 'clean:\n\trm -f y\n' > sub/Makefile
printf 'DIR = sub\n.PHONY: all\nall: ; $(MAKE) -C $DIR\n' > Makefile
make --lint=short 2> /dev/null | cut -d: -f1
make --lint=fix | cut -d: -f1
