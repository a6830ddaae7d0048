# In a branch that is not taken, nothing nests in a define, and it ends at the first line that is only endef.
printf '%s\n' 'ifdef WANTED' 'define outer' 'define inner' 'endef' 'else' '$(warning reached)' 'endif' 'all: ; @:' > Makefile
make 2>&1
make WANTED=1 2>&1
for end in '	endef' 'endef#note' 'endef more'; do
    printf '%s\n' 'ifdef WANTED' 'define text' "$end" 'endif' 'all: ; @echo made' > Makefile
    make 2>&1
done
# While a rule is open, a line with a tab belongs to its recipe.
printf '%s\n' 'all: ; @echo made' 'ifdef WANTED' 'define text' '	endef' 'endif' > Makefile
make 2>&1
