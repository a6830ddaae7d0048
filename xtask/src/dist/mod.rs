//! `cargo xtask dist`: a tarball, and a `.deb` that installs the same tree beside the system's make.

mod manual;

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::makes::{build, output_of, target_folder, workspace};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const BINARIES: [&str; 4] = ["make", "make-lsp", "makedepend", "memake-remote"];
/// Names of `make` that no other program has. Each has completions.
const OWN_NAMES: [&str; 3] = ["memake", "bsdmake", "make+"];

#[derive(clap::Args)]
pub struct Options {
    /// Pack the binaries in this folder [default: build and use target/release]
    #[arg(long, value_name = "FOLDER")]
    binaries: Option<PathBuf>,
}

fn put(path: PathBuf, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.parent().context("a file needs a folder")?)?;
    fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))
}

fn link(path: PathBuf, to: impl AsRef<Path>) -> Result<()> {
    fs::create_dir_all(path.parent().context("a link needs a folder")?)?;
    Ok(symlink(to, path)?)
}

fn read(path: PathBuf) -> Result<Vec<u8>> {
    fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
}

fn printed(program: &str, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(output_of(command)?.trim().to_owned())
}

fn lay_out_programs(tree: &Path, binaries: &Path) -> Result<()> {
    for name in BINARIES {
        let program = tree.join("bin").join(name);
        put(program.clone(), read(binaries.join(name))?)?;
        fs::set_permissions(program, Permissions::from_mode(0o755))?;
    }
    OWN_NAMES.iter().chain(&["gmake"]).try_for_each(|name| link(tree.join("bin").join(name), "make"))
}

/// The headers, pages, completions and documents. None takes a name that another package has.
fn lay_out_support(prefix: &Path, programs: &Path) -> Result<()> {
    put(prefix.join("include/memake/gnumake.h"), read(workspace().join("crates/memake/include/gnumake.h"))?)?;
    let share = prefix.join("share");
    for page in manual::PAGES {
        put(share.join(format!("man/man1/{}.1", page.name)), page.render(programs)?)?;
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
fn set_modes(tree: &Path) -> Result<u64> {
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

fn tarball(binaries: &Path, output: &Path) -> Result<PathBuf> {
    let (stage, name) = (tempfile::tempdir()?, format!("memake-{VERSION}-{}-linux", std::env::consts::ARCH));
    let (tree, file) = (stage.path().join(&name), output.join(format!("{name}.tar.gz")));
    lay_out_programs(&tree, binaries)?;
    lay_out_support(&tree, &tree.join("bin"))?;
    set_modes(&tree)?;
    let mut tar = Command::new("tar");
    tar.args(["--owner=0", "--group=0", "--sort=name", "-czf"]).arg(&file).arg(name).current_dir(&stage);
    output_of(tar).map(|_| file)
}

fn deb(binaries: &Path, output: &Path) -> Result<PathBuf> {
    let stage = tempfile::tempdir()?;
    let (usr, architecture) = (stage.path().join("usr"), printed("dpkg", &["--print-architecture"])?);
    lay_out_programs(&usr.join("lib/memake"), binaries)?;
    lay_out_support(&usr, &usr.join("lib/memake/bin"))?;
    for name in OWN_NAMES.iter().chain(&["make-lsp"]) {
        link(usr.join("bin").join(name), format!("../lib/memake/bin/{name}"))?;
    }
    // Debian's xutils-dev has a `makedepend`.
    link(usr.join("bin/memake-makedepend"), "../lib/memake/bin/makedepend")?;
    put(usr.join("share/doc/memake/copyright"), read(workspace().join("LICENSE-MIT"))?)?;
    let libc = printed("getconf", &["GNU_LIBC_VERSION"])?.replace("glibc ", "");
    let kilobytes = set_modes(stage.path())? / 1024;
    let control = format!(
        "Package: memake\nVersion: {VERSION}\nArchitecture: {architecture}\nMaintainer: The memake project\n\
         Installed-Size: {kilobytes}\nDepends: libc6 (>= {libc}), libgcc-s1\nSection: devel\nPriority: optional\n\
         Description: fast, explainable drop-in for GNU make\n \
         It installs beside the system's make. Run it as memake, or put\n /usr/lib/memake/bin first in PATH.\n"
    );
    put(stage.path().join("DEBIAN/control"), control)?;
    set_modes(&stage.path().join("DEBIAN"))?;
    let file = output.join(format!("memake_{VERSION}_{architecture}.deb"));
    let mut build = Command::new("dpkg-deb");
    build.args(["--root-owner-group", "-Zgzip", "--build"]).arg(stage.path()).arg(&file);
    output_of(build).map(|_| file)
}

pub fn run(options: &Options) -> Result<()> {
    let binaries = options
        .binaries
        .clone()
        .map_or_else(|| build("release", &["--bins", "-p", "memake", "-p", "memake-lsp", "-p", "memake-remote"]), Ok)?;
    let output = target_folder()?.join("dist");
    fs::create_dir_all(&output)?;
    println!("{}", tarball(&binaries, &output)?.display());
    println!("{}", deb(&binaries, &output).context("the .deb needs dpkg")?.display());
    Ok(())
}
