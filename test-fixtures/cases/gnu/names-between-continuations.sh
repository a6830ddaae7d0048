# Only blanks and continuations part the names of a plain rule.
printf 'all: a\\\nb \\\r\n\tc \\\n \\\n ./d e\\\\ f\\ g\n\t@echo "$^"\n%%:: ; @:\n' > Makefile
printf 'plain: a\\\nb \\\r\n\tc \\\n \\\n ./d\\\n\n\t@echo "$^"\n' >> Makefile
make all plain 2>&1
