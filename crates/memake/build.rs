//! How `make` is linked.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "gnu") {
        // The unwinder comes from the archive, so that the C library is the only one to load.
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
    // Loaded objects find the functions of `include/gnumake.h` in the program.
    for function in ["add_function", "alloc", "eval", "expand", "free"] {
        println!(
            "cargo::rustc-link-arg-bin=make=-Wl,--undefined=gmk_{function},--export-dynamic-symbol=gmk_{function}"
        );
    }
}
