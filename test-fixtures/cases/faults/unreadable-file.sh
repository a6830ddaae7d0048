# A file that may not be read is named, with the reason.
as_user() { if test "$(id -u)" = 0; then setpriv --bounding-set=-dac_override,-dac_read_search "$@"; else "$@"; fi; }
mkdir shut
touch secret shut/file
chmod 0 secret shut
for line in 'include secret' '-include secret' '$(file <secret)' 'all: shut/file' '$(info [$(wildcard shut/*)])'; do
    printf '%s\nall: ; @echo done\n' "$line" > Makefile
    echo "-- $line"
    as_user make 2>&1
done
as_user make -f secret 2>&1
chmod 700 shut
