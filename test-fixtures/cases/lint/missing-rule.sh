mkdir src
touch src/found.c util.h main.c
cat > Makefile <<'EOF'
VPATH = src
OBJECTS = main.o found.o gone.o
prog: $(OBJECTS)
	$(CC) -o $@ $^
main.o: utils.h
it's.txt: "quoted".in
	cp $< $@

report.txt: $(INPUT)/data.csv
	cp $< $@
both.txt: first.txt second.txt
	cat $^ > $@
first.txt:
	touch first.txt second.txt
EOF
make --lint; echo "status $?"
