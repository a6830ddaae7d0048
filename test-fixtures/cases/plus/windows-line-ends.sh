# Trailing blanks and comments on continued lines are handled before CRLF too.
printf 'A = a # x \\ \r\n  b  \r\nall:\r\n    @echo "[$(A)]" \\ \r\n    c \r\n  \r\n' > Makefile
make
