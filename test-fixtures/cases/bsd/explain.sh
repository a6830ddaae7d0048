# --explain and --explain-var follow .include, .for, modifiers and the "!" operator.
printf '.for p in ${PROGS}\nOBJS += ${p:U}.o\n${p}! ${p}.in\n\tcp ${.ALLSRC:T} $@\n.endfor\n' > rules.mk
printf 'PROGS = a b\n.include "rules.mk"\n' > Makefile
touch -d 2020-01-01 a.in
touch a
make -r --explain a
make -r --explain-var OBJS
