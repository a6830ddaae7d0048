//! The files that the packages share, laid out in a folder.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Contents;
use crate::makes::workspace;

pub const BINARIES: [&str; 4] = ["make", "make-lsp", "makedepend", "memake-remote"];
/// Names of `make` that no other program has. Each has completions.
pub const OWN_NAMES: [&str; 3] = ["memake", "bsdmake", "make+"];

pub fn put(path: PathBuf, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.parent().context("a file needs a folder")?)?;
    fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))
}

pub fn link(path: PathBuf, to: impl AsRef<Path>) -> Result<()> {
    fs::create_dir_all(path.parent().context("a link needs a folder")?)?;
    Ok(symlink(to, path)?)
}

pub fn read(path: PathBuf) -> Result<Vec<u8>> {
    fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
}

pub fn lay_out_programs(tree: &Path, binaries: &Path) -> Result<()> {
    for name in BINARIES {
        let program = tree.join("bin").join(name);
        put(program.clone(), read(binaries.join(name))?)?;
        fs::set_permissions(program, Permissions::from_mode(0o755))?;
    }
    OWN_NAMES.iter().chain(&["gmake"]).try_for_each(|name| link(tree.join("bin").join(name), "make"))
}

/// The headers, pages, completions and documents. None takes a name that another package has.
pub fn lay_out_support(prefix: &Path, contents: &Contents) -> Result<()> {
    put(prefix.join("include/memake/gnumake.h"), read(workspace().join("crates/memake/include/gnumake.h"))?)?;
    let share = prefix.join("share");
    for (name, page) in &contents.pages {
        put(share.join(format!("man/man1/{name}.1")), page)?;
    }
    put(share.join("zsh/vendor-completions/_memake"), include_str!("completion.zsh"))?;
    for name in OWN_NAMES {
        put(share.join("bash-completion/completions").join(name), include_str!("completion.bash"))?;
        let fish = include_str!("completion.fish").replace("PROGRAM", name);
        put(share.join(format!("fish/vendor_completions.d/{name}.fish")), fish)?;
    }
    let top =
        ["README.md", "CONTRIBUTING.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"].map(|name| workspace().join(name));
    for entry in top.iter().filter(|path| path.exists()).flat_map(walkdir::WalkDir::new) {
        let path = entry?.into_path();
        if path.is_file() {
            put(share.join("doc/memake").join(path.strip_prefix(workspace())?), read(path.clone())?)?;
        }
    }
    Ok(())
}

/// Makes the modes independent of the umask, and returns the size of all files.
pub fn set_modes(tree: &Path) -> Result<u64> {
    let mut size = 0;
    for entry in walkdir::WalkDir::new(tree) {
        let entry = entry?;
        let runs = entry.file_type().is_dir() || entry.path().parent().is_some_and(|folder| folder.ends_with("bin"));
        if !entry.path_is_symlink() {
            fs::set_permissions(entry.path(), Permissions::from_mode(if runs { 0o755 } else { 0o644 }))?;
            size += entry.metadata()?.len();
        }
    }
    Ok(size)
}
