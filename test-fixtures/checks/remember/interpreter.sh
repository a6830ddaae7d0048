# The interpreter of a script counts, though only the kernel opens it.
cp /bin/echo shell; printf '#!%s/shell\n' "$PWD" >script; chmod +x script; echo 'out: ; ./script >$@' >Makefile
must make --remember; cp /bin/true shell; must make --remember
[[ ! -s out ]]
