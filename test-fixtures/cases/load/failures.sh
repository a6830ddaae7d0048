# Each way in which a load can fail has its message, and `-load` forgives only the object's own refusal or absence.
. "$(dirname "$0")/plugin.inc"
compile 1 plugin.so
compile 1 closed.so -Dplugin_is_GPL_compatible=other
for line in 'load none.so' '-load none.so' 'load plugin.so(refuse)' '-load plugin.so(refuse)' '-load plugin.so(absent)' \
    'load plugin.so()' '-load closed.so' 'load plugin.so(bad_name)' 'load plugin.so(bad_counts)' 'load'; do
    printf '%s\nall: ; @echo "loaded=$(.LOADED)"\n' "$line" > Makefile
    echo "-- $line"
    make 2>&1
    echo "status $?"
done
