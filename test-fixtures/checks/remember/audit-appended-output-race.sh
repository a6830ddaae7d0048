# Reading a file that another recipe builds up with >> is a race.
printf 'all: a b\n.PHONY: all b\na:\n\trm -f $@; echo 1 >>$@\nb:\n\tcat a\n' >Makefile
must says race make --audit
