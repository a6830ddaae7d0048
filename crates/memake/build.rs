//! Exports the functions that loaded objects call.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Loaded objects find the functions of `include/gnumake.h` in the program.
    for function in ["add_function", "alloc", "eval", "expand", "free"] {
        println!(
            "cargo::rustc-link-arg-bin=make=-Wl,--undefined=gmk_{function},--export-dynamic-symbol=gmk_{function}"
        );
    }
}
