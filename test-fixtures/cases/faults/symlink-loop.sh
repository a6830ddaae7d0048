# A loop of links is reported or skipped, and never followed for ever.
ln -s there here
ln -s here there
for line in 'include here' 'all: here' 'VPATH = here' '$(info [$(realpath here)] [$(wildcard here/*)])' 'here: ; @echo remade'; do
    printf '%s\nall: ; @echo done\n' "$line" > Makefile
    echo "-- $line"
    make -r 2>&1
done
make -r -L 2>&1
