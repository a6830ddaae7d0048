# Thousands of files are named while their folder is missing. They are found once a command has made them.
cat > Makefile <<'EOF'
VPATH = src
NUMBERS := $(shell seq 3000)
all: $(NUMBERS:%=far/%) unpack $(NUMBERS:%=near/%) ; @echo $< $(lastword $^) $(words $^)
unpack: ; @mkdir near && cd near && touch $(NUMBERS)
EOF
mkdir -p src/far
(cd src/far && touch $(seq 3000))
make 2>&1
