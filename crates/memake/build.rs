//! Lets the objects that a makefile loads find the functions of `include/gnumake.h` in `make`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for function in ["add_function", "alloc", "eval", "expand", "free"] {
        println!(
            "cargo::rustc-link-arg-bin=make=-Wl,--undefined=gmk_{function},--export-dynamic-symbol=gmk_{function}"
        );
    }
}
