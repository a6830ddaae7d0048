# A backslash continues a comment after text, but not a line that is all comment.
printf '# whole \\\nR += read\nR += too# trailing \\\nR += hidden\n' > Makefile
make -r -V R
