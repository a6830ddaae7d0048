# No recipe runs, no makefile is remade and no file changes. The answer says where it is unsure.
. "${0%/*}/prelude"
cat > Makefile <<'EOF'
$(info reading)
all: libs
	+touch plus
	echo $(shell touch shell; echo hi) $(file >written,text) $(info expanding)
libs:
	$(MAKE) -C lib
config.mk: config.in
	cp $< $@
broken:
	$(error not today)
include config.mk
EOF
at 09:00 config.mk Makefile; at 10:00 config.in
before=$(ls -l --full-time)
show make --explain -t
show make --explain broken
make --explain=json > /dev/null 2>&1
[ "$before" = "$(ls -l --full-time)" ] && echo "nothing changed"
