# A fresh file in .CURDIR does not stand in for a target with commands, wherever those come from.
mkdir obj
touch -t 202001010000 seed inferred.in
touch own.out inferred.out lent
cat > Makefile <<'EOF'
.SUFFIXES: .in .out
all: own.out inferred.out lent
	@echo using $>
.in.out:
	@echo inferring $@
own.out: seed
	@echo making $@
lent: LENT
LENT: .USE
	@echo lent to $@
EOF
make -r
