# A recipe that reads /dev/urandom or /proc is not restored: two checkouts do not get one key.
printf 'all: key id\nkey: ; head -c16 /dev/urandom | od >$@\nid: ; cat /proc/sys/kernel/random/uuid >$@\n' >Makefile
must make --cache; mv key key1; mv id id1; must make --cache; must not cmp key key1; must not cmp id id1
