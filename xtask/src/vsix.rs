//! `cargo xtask vsix`: the extension for VS Code, with the server and make inside.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::makes::{build, output_of, target_folder, workspace};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Use make and make-lsp from this folder [default: build and use target/release]
    #[arg(long, value_name = "FOLDER")]
    binaries: Option<PathBuf>,
}

impl Options {
    pub fn binaries(&self) -> Result<PathBuf> {
        let folder = self.binaries.clone().map_or_else(|| build("release", &["--bins"]), Ok)?;
        folder.canonicalize().with_context(|| format!("cannot find {}", folder.display()))
    }
}

fn sources() -> PathBuf {
    workspace().join("editors/vscode")
}

pub fn npm(arguments: &[&str]) -> Command {
    let mut command = Command::new("npm");
    command.args(arguments).current_dir(sources());
    command
}

/// VS Code's name for this kind of machine.
fn platform() -> Result<&'static str> {
    match std::env::consts::ARCH {
        "x86_64" => Ok("linux-x64"),
        "aarch64" => Ok("linux-arm64"),
        other => bail!("VS Code has no extensions for {other}"),
    }
}

/// The licences of the libraries that are bundled into the extension.
fn notices() -> Result<String> {
    let mut text = String::new();
    for library in output_of(npm(&["ls", "--omit=dev", "--all", "--parseable", "--silent"]))?.lines().skip(1) {
        let name = library.rsplit("node_modules/").next().unwrap_or(library);
        for entry in fs::read_dir(library)? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().to_lowercase().starts_with("license") {
                text += &format!("{name}\n\n{}\n\n", fs::read_to_string(entry.path())?);
            }
        }
    }
    Ok(text)
}

fn lay_out(stage: &Path, binaries: &Path) -> Result<()> {
    let own = ["package.json", "README.md", "out/extension.js"].map(|name| (sources().join(name), stage.join(name)));
    let licences = ["LICENSE-MIT", "LICENSE-APACHE"].map(|name| (workspace().join(name), stage.join(name)));
    let programs = ["make", "make-lsp"].map(|name| (binaries.join(name), stage.join("bin").join(name)));
    for (from, to) in own.into_iter().chain(licences).chain(programs) {
        fs::create_dir_all(to.parent().unwrap_or(stage))?;
        fs::copy(&from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    }
    Ok(fs::write(stage.join("NOTICES.txt"), notices()?)?)
}

/// Writes the package into the folder `output`.
pub fn pack(binaries: &Path, output: &Path) -> Result<PathBuf> {
    output_of(npm(&["ci", "--ignore-scripts", "--no-audit"])).context("the extension needs Node.js 20 and npm")?;
    output_of(npm(&["run", "build"]))?;
    let (stage, platform) = (tempfile::tempdir()?, platform()?);
    lay_out(stage.path(), binaries)?;
    let file = output.join(format!("memake-{VERSION}-{platform}.vsix"));
    let mut vsce = Command::new(sources().join("node_modules/.bin/vsce"));
    vsce.args(["package", VERSION, "--no-update-package-json", "--target", platform]).current_dir(&stage);
    vsce.args(["--no-dependencies", "--allow-missing-repository", "--skip-license", "--out"]).arg(&file);
    output_of(vsce).map(|_| file)
}

pub fn run(options: &Options) -> Result<()> {
    let (binaries, output) = (options.binaries()?, target_folder()?.join("dist"));
    fs::create_dir_all(&output)?;
    println!("{}", pack(&binaries, &output)?.display());
    Ok(())
}
