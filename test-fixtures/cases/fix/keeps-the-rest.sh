# A fixed file keeps its encoding, its line ends, its mode, the link that leads to it and its backup.
# Needs: iconv
fix() { make --lint=fix > /dev/null; echo "status $?"; }
printf '\357\273\277clean:\r\n\trm -f caf\351\r\n# no end' > Makefile
fix; cat Makefile; echo
printf 'A = 1\nclean:\r\n\trm -f x\n' > Makefile
fix; cat Makefile
for order in LE BE; do
    printf '\357\273\277# é\r\nclean:\r\n\trm -f x\r\n' | iconv -f UTF-8 -t UTF-16$order > Makefile
    fix; iconv -f UTF-16$order -t UTF-8 Makefile
done
# The text from the prefix on is parsed a second time.
printf 'P = >\n.RECIPEPREFIX := $(P)\nclean:\n>rm -f x\n' > Makefile
fix; cat Makefile
mkdir real; rm Makefile
printf 'clean:\n\trm -f x\n' > real/rules
chmod 750 real/rules; ln -s real/rules Makefile; echo mine > Makefile.bak
fix; readlink Makefile; stat -c %a real/rules; cat real/rules Makefile.bak; ls -A . real
