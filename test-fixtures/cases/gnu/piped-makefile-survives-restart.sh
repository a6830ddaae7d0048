# The text of -f - is read again after a restart, and its temporary file is removed.
mkdir scratch
printf '%s\n' 'include made' 'all: ; @echo $(MAKE_RESTARTS) $(V)' 'made: ; @echo V = set > $@' > input
TMPDIR=$PWD/scratch make -f - < input; ls scratch
rm made; TMPDIR=$PWD/scratch make -s -C . -f - < input; ls scratch
