# C_INCLUDE_PATH is searched after the -I folders, and no other folder is standard.
mkdir own first second
touch own/a.h first/a.h first/b.h second/b.h second/c.h
printf '#include <%s.h>\n' a b c stdio > t.c
C_INCLUDE_PATH=first:second makedepend -f- -Iown t.c 2>&1
