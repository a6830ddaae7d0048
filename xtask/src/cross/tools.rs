//! Installs zig and the standard library for other systems, once.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::makes::{output_of, target_folder, workspace};

const ZIG: &str = "0.17.1";
const ZIGBUILD: &str = "0.24.1";
const LIBRARY: &str = "lib/rustlib/src/rust/library";

pub fn folder() -> Result<PathBuf> {
    Ok(target_folder()?.join("tools"))
}

/// In the workspace, so that `rust-toolchain.toml` holds.
fn printed(program: impl AsRef<Path>, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(program.as_ref());
    command.args(arguments).current_dir(workspace());
    Ok(output_of(command)?.lines().last().unwrap_or_default().to_owned())
}

/// `cargo-zigbuild`, with zig where it looks.
pub fn zigbuild() -> Result<Command> {
    let home = folder()?.join(format!("zig-{ZIG}-{ZIGBUILD}"));
    let (programs, mark) = (home.join("bin"), home.join("complete"));
    if !mark.exists() {
        printed("python3", &["-m", "venv", &home.to_string_lossy()]).context("zig is installed with Python's venv")?;
        printed(
            programs.join("pip"),
            &["install", &format!("ziglang=={ZIG}"), &format!("cargo-zigbuild=={ZIGBUILD}")],
        )?;
        std::fs::write(mark, "")?;
    }
    let (mut command, inherited) = (Command::new(programs.join("cargo-zigbuild")), env::var_os("PATH"));
    command.env("PATH", env::join_paths([programs].into_iter().chain(inherited.iter().flat_map(env::split_paths)))?);
    Ok(command)
}

/// None if the library is there ready-made for each system, or rustup can add it. Else its source, to compile.
pub fn library_source(triples: &[&str]) -> Result<Option<PathBuf>> {
    let root = PathBuf::from(printed("rustc", &["--print", "sysroot"])?);
    let is_there = |triple: &str| root.join("lib/rustlib").join(triple).join("lib").is_dir();
    let add = |triple: &str| printed("rustup", &["target", "add", triple]).is_ok() && is_there(triple);
    if triples.iter().all(|triple| is_there(triple) || add(triple)) {
        return Ok(None);
    }
    if root.join(LIBRARY).is_dir() {
        return Ok(Some(root.join(LIBRARY)));
    }
    let version = printed("rustc", &["--version"])?.split(' ').nth(1).context("rustc has no version")?.to_owned();
    let home = folder()?.join(format!("rust-src-{version}"));
    if !home.join(LIBRARY).is_dir() {
        let (prefix, package) = (home.to_string_lossy(), format!("rust-src={version}"));
        printed("micromamba", &["create", "--yes", "--no-deps", "-c", "conda-forge", "-p", &prefix, &package])
            .context("rustup cannot add the target, so the library's source is needed from conda-forge")?;
    }
    Ok(Some(home.join(LIBRARY)))
}
