# Defines `compile VERSION OUTPUT [FLAG...]`, which builds plugin.c against our header.
here=$(dirname "$0")
compile() {
    version=$1 output=$2
    shift 2
    cc -shared -fPIC -I"$here/../../../crates/memake/include" -DVERSION="$version" -o "$output" "$@" "$here/plugin.c"
}
