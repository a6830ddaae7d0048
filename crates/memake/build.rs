//! How `make` is linked: for loaded objects, and to start quickly.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key: &str, value: &str| std::env::var(key).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu") {
        // A recursive build starts make hundreds of times. These spare each a library and some thousand relocations.
        println!("cargo::rustc-link-arg-bin=make=-no-pie");
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
    // Loaded objects find the functions of `include/gnumake.h` in the program.
    for function in ["add_function", "alloc", "eval", "expand", "free"] {
        println!(
            "cargo::rustc-link-arg-bin=make=-Wl,--undefined=gmk_{function},--export-dynamic-symbol=gmk_{function}"
        );
    }
}
