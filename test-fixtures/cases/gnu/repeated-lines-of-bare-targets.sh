# A line that was seen before means what its place makes it mean.
try() { printf 'all: a b\na:\nb:\nc:\n' > Makefile; printf '%b\n' "$@" 'c:' 'c:' 'c:' >> Makefile; make 2>&1; }
try 'a:' 'b:' '\t@echo recipe of $@'
try 'a:' '# a comment' '\t@echo recipe of $@' 'b:' 'ifndef none' '\t@echo recipe of $@' 'endif'
try '.DEFAULT_GOAL =' 'b:' 'a:'
try '.RECIPEPREFIX = b' 'a:' 'b:' 'b@echo recipe of $@'
try '.RECIPEPREFIX = b' 'b:' 'a:'
try 'define text' 'a:' 'b:' 'endef' '$(info $(text))'
try 'a:' 'b:' 'a:' 'missing separator'
try 'd::' 'd:'
try 'all: ; @:$(eval $(text))' 'define text' 'a:' 'b:' 'a:' 'b:' 'endef'
