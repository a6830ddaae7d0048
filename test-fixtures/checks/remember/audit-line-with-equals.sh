# The line to add works for a name with an equals sign.
echo >'i=j'; printf 'out:\n\tcat i* >$@\n' >Makefile
make --audit | sed -n 's/^ *add: //p' >>Makefile; rm out; must make --audit
