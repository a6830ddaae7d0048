//! How `make` is linked.

/// Loaded objects find the functions of `include/gnumake.h` in the program.
const EXPORTED: [&str; 5] = ["gmk_add_function", "gmk_alloc", "gmk_eval", "gmk_expand", "gmk_free"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let setting = |name| std::env::var(name).unwrap_or_default();
    if setting("CARGO_CFG_TARGET_FEATURE").split(',').any(|feature| feature == "crt-static") {
        return;
    }
    let is_zig = setting("RUSTC_LINKER").rsplit('/').next().is_some_and(|name| name.starts_with("zigcc"));
    if setting("CARGO_CFG_TARGET_ENV") == "gnu" && !is_zig {
        // The unwinder comes from the archive, so that the C library is the only one to load. zig always does so.
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
    for function in EXPORTED {
        let flags = match setting("CARGO_CFG_TARGET_VENDOR").as_str() {
            // There a program exports all that it keeps.
            "apple" => format!("-u,_{function}"),
            // zig cannot export a single symbol.
            _ if is_zig => format!("-u,{function},--export-dynamic"),
            _ => format!("--undefined={function},--export-dynamic-symbol={function}"),
        };
        println!("cargo::rustc-link-arg-bin=make=-Wl,{flags}");
    }
}
