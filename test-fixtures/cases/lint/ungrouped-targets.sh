touch parser.y
cat > Makefile <<'EOF'
parser.c parser.h: parser.y
	@echo making $@
	bison -d -o parser.c $<

a.txt b.txt: parser.y
	cp $< $@
c.txt d.txt &: parser.y
	touch c.txt d.txt
%.tab.c %.tab.h: %.y
	bison -d $<
e.txt f.txt: c.txt ;
.PHONY: clean distclean
clean distclean:
	$(MAKE) -C sub clean
EOF
make --lint; echo "status $?"
