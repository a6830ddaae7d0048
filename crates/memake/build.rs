//! How `make` is linked: for loaded objects, and to start quickly.

use std::env::{var, var_os};
use std::fs;
use std::path::Path;
use std::process::Command;

/// The functions that a short run needs, as `cargo xtask layout` lists them.
const HOT_FUNCTIONS: &str = include_str!("hot-functions.txt");

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key: &str, value: &str| var(key).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu") {
        // A recursive build starts make hundreds of times. These spare each a library and some thousand relocations.
        println!("cargo::rustc-link-arg-bin=make=-no-pie");
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
        if let Some(argument) = is("PROFILE", "release").then(gather_hot_functions).flatten() {
            println!("cargo::rustc-link-arg-bin=make={argument}");
        }
    }
    // Loaded objects find the functions of `include/gnumake.h` in the program.
    for function in ["add_function", "alloc", "eval", "expand", "free"] {
        println!(
            "cargo::rustc-link-arg-bin=make=-Wl,--undefined=gmk_{function},--export-dynamic-symbol=gmk_{function}"
        );
    }
}

/// The argument that puts those functions side by side, so that a run maps few pages of the program.
fn gather_hot_functions() -> Option<String> {
    let folder = var("OUT_DIR").ok()?;
    let names = HOT_FUNCTIONS.lines().filter(|line| !line.starts_with('#'));
    let sections: String = names.map(|name| format!("*(.text.{name} .text.unlikely.{name})\n")).collect();
    let script = format!("SECTIONS {{ .text.hot : {{\n*(.text .text.startup)\n{sections}}} }} INSERT BEFORE .text;\n");
    fs::write(format!("{folder}/hot.ld"), script).ok()?;
    Some(format!("-T{folder}/hot.ld")).filter(|argument| links_with(argument, folder.as_ref()).is_some())
}

/// Tries the argument on an empty program, since some linkers read no scripts.
fn links_with(argument: &str, folder: &Path) -> Option<()> {
    fs::write(folder.join("probe.rs"), "fn main() {}").ok()?;
    let mut rustc = Command::new(var_os("RUSTC")?);
    rustc.arg(folder.join("probe.rs")).arg("--out-dir").arg(folder).args(["--target", &var("TARGET").ok()?]);
    rustc.args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(var("CARGO_ENCODED_RUSTFLAGS").ok()?.split_terminator('\x1f'));
    rustc.arg(format!("-Clink-arg={argument}")).output().ok()?.status.success().then_some(())
}
