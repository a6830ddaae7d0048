# The complaint about a missing makefile has the line of its first mention, even an optional one.
printf '%s\n' '-include absent' 'include absent' > Makefile
make 2>&1
