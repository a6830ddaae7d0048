# The rule chosen: a chain through an intermediate file, grouped targets, double colons and .DEFAULT.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
%.c: %.y
	yacc -o $@ $<
a.h a.tab &: a.def
	@gen $<
user: a.tab
	cp $< $@
log:: one
	echo $? >> $@
log:: two
	echo second >> $@
log::
	echo always
EOF
at 09:00 a.def two; at 10:00 parse.o a.h user log; at 11:00 parse.y one
show make --explain parse.o
show make --explain a.h user
show make --explain log
at 12:00 parse.o
show make --explain parse.o
printf '.DEFAULT:\n\tfetch $@\n' > Makefile
show make --explain anything
