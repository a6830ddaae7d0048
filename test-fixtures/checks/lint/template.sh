# A template gets no false errors, but a mistake within one of its lines is found.
printf 'bin_PROGRAMS = a\nif DEBUG\nAM_CFLAGS = -g\nendif\ncheck-local: $(check_PROGRAMS) a\n\t@SHELL@ test.sh\n' >Makefile.am
must says 'is a template' make --lint -f Makefile.am
must make --lint -f Makefile.am
printf 'CC = @CC@\n@SET_MAKE@\n@IF_X@all: a\n.PHONY: all\nb:\n\tls $(pwd)\n' >Makefile.in
LINT='-f Makefile.in'; must lint_at 6; must not lint_at '1|2|3|4|5'
