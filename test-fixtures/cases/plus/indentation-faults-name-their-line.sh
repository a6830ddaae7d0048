# A recipe line that is too shallow or has no rule, and a bad .RECIPEINDENT, are errors with a line.
printf 'all:\n  echo shallow\n' > Makefile
make 2>&1
printf '.RECIPEINDENT = 0\nall:\n        echo spaces\n' > Makefile
make 2>&1
printf 'A = 1\n.RECIPEINDENT = wide\n' > Makefile
make 2>&1
