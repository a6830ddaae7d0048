# Running out of memory gives a message and status 2.
{ echo 'a := 0123456789'; yes 'a := $a$a' | head -25; } >Makefile
(ulimit -v 300000; make) 2>log
must test $? = 2
must grep -q 'virtual memory exhausted' log
