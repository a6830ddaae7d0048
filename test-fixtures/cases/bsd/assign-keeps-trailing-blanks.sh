# Blanks at the end of a value stay, also before a comment or a backslash.
printf 'A = a  \nB = b # c\nC = c  \\\n  d\nall:\n\t@echo "[${A}] [${B}] [${C}]"\n' > Makefile
make -r
