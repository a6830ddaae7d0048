# The built-in rules of the bsd dialect. The option -m replaces this file, and -r skips it.

.SUFFIXES: .out .a .o .c .cc .C .cxx .cpp .F .f .y .l .s .S .h .sh

AR ?= ar
ARFLAGS ?= r
AS ?= as
CC ?= cc
CPP ?= cpp
CXX ?= c++
FC ?= f77
HOSTCC ?= cc
INSTALL ?= install
LD ?= ld
LEX ?= lex
RANLIB ?= ranlib
YACC ?= yacc

PIPE ?= -pipe
AFLAGS ?= ${DEBUG}
CFLAGS ?= -O2 ${PIPE} ${DEBUG}
CPPFLAGS ?=
CXXFLAGS ?= -O2 ${PIPE} ${DEBUG}
FFLAGS ?= -O2
LDFLAGS += ${DEBUG}
LFLAGS ?=
YFLAGS ?= -d

LEX.l ?= ${LEX} ${LFLAGS}
YACC.y ?= ${YACC} ${YFLAGS}

.for language tool flags in c CC CFLAGS  cc CXX CXXFLAGS  S CC AFLAGS  F FC FFLAGS
COMPILE.${language} ?= ${${tool}} ${${flags}} ${CPPFLAGS} -c
LINK.${language} ?= ${${tool}} ${${flags}} ${CPPFLAGS} ${LDFLAGS}
.endfor

# These two languages have no preprocessor.
.for language tool flags in s CC AFLAGS  f FC FFLAGS
COMPILE.${language} ?= ${${tool}} ${${flags}} -c
LINK.${language} ?= ${${tool}} ${${flags}} ${LDFLAGS}
.endfor

.for suffix language in .c c  .cc cc  .C cc  .cxx cc  .cpp cc  .F F  .f f  .s s  .S S
${suffix}:
	${LINK.${language}} -o $@ $< ${LDLIBS}
${suffix}.o:
	${COMPILE.${language}} $<
${suffix}.a:
	${COMPILE.${language}} $<
	${AR} ${ARFLAGS} $@ $*.o
	rm -f $*.o
.endfor

.l.c:
	${LEX.l} -o $@ $<
.l.o:
	${LEX.l} -o lex.${*F}.c $<
	${COMPILE.c} -o $@ lex.${*F}.c
	rm -f lex.${*F}.c
.l:
	${LEX.l} -o lex.${*F}.c $<
	${LINK.c} -o $@ lex.${*F}.c ${LDLIBS} -ll
	rm -f lex.${*F}.c

.y.c:
	${YACC.y} $<
	mv y.tab.c $@
.y.o:
	${YACC.y} $<
	${COMPILE.c} -o $@ y.tab.c
	rm -f y.tab.c
.y:
	${YACC.y} $<
	${LINK.c} -o $@ y.tab.c ${LDLIBS}
	rm -f y.tab.c

.sh:
	rm -f $@
	cp $< $@
