//! Runs cargo for other systems, with zig as their C compiler and linker. `cargo xtask ports` type-checks them.

mod tools;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::makes::{target_folder, workspace};

pub const TRIPLES: [&str; 7] = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "x86_64-unknown-linux-musl",
    "aarch64-unknown-linux-musl",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-unknown-freebsd",
];

/// The first in which `posix_spawn` can change the folder.
const OLDEST_GLIBC: &str = "2.29";
/// The first for Arm. zig would choose a far later one.
const OLDEST_MACOS: &str = "11.0";

/// zig has no frameworks of macOS. The linker needs only their paths, and the names that `memake-remote` uses.
const FRAMEWORKS: [(&str, &str); 2] =
    [("CoreFoundation", include_str!("CoreFoundation.txt")), ("Security", include_str!("Security.txt"))];

#[derive(clap::Args)]
pub struct Options {
    /// The systems to check
    #[arg(value_parser = PossibleValuesParser::new(TRIPLES), default_values = ["aarch64-apple-darwin", "x86_64-unknown-freebsd"])]
    triples: Vec<String>,
    /// Check the tests too
    #[arg(long)]
    tests: bool,
}

/// Writes a stub of each framework, and returns their folder.
fn frameworks() -> Result<PathBuf> {
    let folder = tools::folder()?.join("frameworks");
    for (name, symbols) in FRAMEWORKS {
        let symbols: Vec<String> = symbols.lines().map(|symbol| format!("_{symbol}")).collect();
        let (symbols, targets) = (symbols.join(", "), "targets: [ x86_64-macos, arm64-macos ]");
        let stub = format!(
            "--- !tapi-tbd\ntbd-version: 4\n{targets}\n\
             install-name: '/System/Library/Frameworks/{name}.framework/Versions/A/{name}'\n\
             exports:\n  - {targets}\n    symbols: [ {symbols} ]\n...\n"
        );
        fs::create_dir_all(folder.join(format!("{name}.framework")))?;
        fs::write(folder.join(format!("{name}.framework/{name}.tbd")), stub)?;
    }
    Ok(folder)
}

/// cargo's `zigbuild` or `clippy` for these systems. It installs what is missing.
pub fn cargo(action: &str, triples: &[&str]) -> Result<Command> {
    let mut command = tools::zigbuild()?;
    command.args([action, "--locked", "--target-dir"]).arg(target_folder()?).current_dir(workspace());
    let source = tools::library_source(triples)?;
    if let Some(source) = &source {
        command.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1").env("__CARGO_TESTS_ONLY_SRC_ROOT", source);
    }
    for triple in triples {
        let version = if triple.ends_with("-gnu") { format!(".{OLDEST_GLIBC}") } else { String::new() };
        command.arg(format!("--target={triple}{version}"));
        let flags = format!("CARGO_TARGET_{}_RUSTFLAGS", triple.to_uppercase().replace('-', "_"));
        if triple.ends_with("-darwin") {
            command.env(flags, format!("-Lframework={}", frameworks()?.display()));
            command.env("MACOSX_DEPLOYMENT_TARGET", OLDEST_MACOS);
        } else if triple.ends_with("-musl") && source.is_some() {
            // The start-up files come with rustup's library. Without that they are zig's.
            command.env(flags, "-Clink-self-contained=no");
        }
    }
    Ok(command)
}

pub fn run(options: &Options) -> Result<()> {
    let mut clippy = cargo("clippy", &Vec::from_iter(options.triples.iter().map(String::as_str)))?;
    clippy.args(["--workspace", "--keep-going"]);
    clippy.args(if options.tests { &["--all-targets"][..] } else { &["--exclude", "xtask"] });
    ensure!(clippy.args(["--", "-D", "warnings"]).status().context("cannot run clippy")?.success(), "clippy objects");
    Ok(())
}
