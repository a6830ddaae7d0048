mkdir 'é "x"'
cat > 'é "x"/Makefile' <<'EOF'
$(info not part of the answer)
NAME = a
all: ; echo "é" $(NMAE)
.PHONY: all
EOF
make --lint=json -C 'é "x"'; echo "status $?"
make --lint=json -f 'é "x"/Makefile' | grep '"file"' | head -n 1
echo 'a.o:' > Makefile
make --lint=json; echo "status $?"
