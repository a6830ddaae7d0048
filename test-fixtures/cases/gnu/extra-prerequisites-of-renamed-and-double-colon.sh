# .EXTRA_PREREQS follows a file that GPATH renames, and counts for the first double-colon rule only.
mkdir dir
touch -t 202001010000 dir/t d
touch -t 202001010001 s
touch -t 202001010002 extra
cat > Makefile <<'END'
VPATH = dir
GPATH = dir
t d: .EXTRA_PREREQS = extra
t: ; @echo $@
d:: ; @echo first
d:: dir/t ; @echo second
END
make t
make d
