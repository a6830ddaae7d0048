# The data base follows an error too, and each reading of the makefiles. Shell completion relies on both.
outline() { grep -o '^# Make data base\|^# Finished\|^early:.*\|^made:.*\|^# make: .* directory\|.*Stop\.$'; }
printf 'early: x\n$(error broken)\nlate:\n' > Makefile
make -p -C . 2>&1 | outline
echo '-- as completion asks'
printf 'early: x\ninclude more.mk\nmore.mk: ; @echo made: > $@\n' > Makefile
make -npq .DEFAULT > listing 2>&1
echo "status $?"
outline < listing | sed 's/^early.*\|^made.*/a target/'
echo '-- built-in rules are there, but are not targets'
make -p -f /dev/null 2>&1 | grep -B1 -A6 '^\.c\.o:'
