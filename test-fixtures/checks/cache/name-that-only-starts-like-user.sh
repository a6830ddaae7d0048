# `$USER_DS` is no use of $USER.
printf '%%.o: %%.s ; cp $< $@\n' >Makefile; echo 'movl $USER_DS, %eax' >a.s; echo 'echo $USER.' >b.s
must make --cache a.o b.o; rm a.o b.o; must says '1 hit' make --cache a.o b.o
