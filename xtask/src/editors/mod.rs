//! `cargo xtask editors`: real editors, set up as the documentation says, must show what the server finds.

mod scripts;
mod terminal;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::makes::{locate, workspace};
use crate::vsix;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Editor {
    Neovim,
    Helix,
    Vscode,
    Emacs,
}

#[derive(clap::Args)]
pub struct Options {
    #[arg(default_values = ["neovim", "helix", "vscode"])]
    editors: Vec<Editor>,
    /// Save a picture of VS Code in this PNG file
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    #[command(flatten)]
    programs: vsix::Options,
}

impl Editor {
    /// The programs that must be in `PATH`, each with where to get it.
    fn needs(self) -> &'static [(&'static str, &'static str)] {
        const TMUX: (&str, &str) = ("tmux", "Debian's tmux");
        const CC: (&str, &str) = ("cc", "Debian's gcc");
        match self {
            Editor::Neovim => &[("nvim", "Neovim 0.12 or later, conda-forge's nvim"), TMUX, CC],
            Editor::Helix => &[("hx", "conda-forge's helix"), TMUX, CC],
            Editor::Emacs => &[("emacs", "Emacs with Eglot, Debian's emacs-nox and elpa-eglot"), TMUX],
            Editor::Vscode => &[
                ("code-server", "conda-forge's code-server"),
                ("chromium", "Debian's chromium"),
                ("npm", "Node.js 20 or later"),
                CC,
            ],
        }
    }
}

fn require_programs(editors: &[Editor]) -> Result<()> {
    let mut needs: Vec<_> = editors.iter().flat_map(|editor| editor.needs()).collect();
    needs.sort();
    needs.dedup();
    needs.retain(|(program, _)| locate(Path::new(program)).is_err());
    let lines: Vec<_> = needs.iter().map(|(program, source)| format!("  {program} ({source})")).collect();
    ensure!(lines.is_empty(), "these are not in PATH:\n{}", lines.join("\n"));
    Ok(())
}

/// Copies the sample project into `folder`, and returns its path.
fn copy_project(folder: &Path) -> Result<PathBuf> {
    let (from, to) = (workspace().join("test-fixtures/editors"), folder.join("greet"));
    for entry in WalkDir::new(&from) {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(&from)?);
        if entry.file_type().is_dir() { fs::create_dir_all(copy) } else { fs::copy(entry.path(), copy).map(drop) }?;
    }
    Ok(to)
}

fn check_vscode(binaries: &Path, folder: &Path, screenshot: Option<&Path>) -> Result<()> {
    let package = vsix::pack(binaries, folder)?;
    let mut test = vsix::npm(&["test", "--silent"]);
    test.env("VSIX", package).env("PROJECT", copy_project(folder)?);
    test.env("CHROMIUM", locate(Path::new("chromium"))?).env("CODE_SERVER", locate(Path::new("code-server"))?);
    if let Some(file) = screenshot {
        test.env("SCREENSHOT", std::path::absolute(file)?);
    }
    ensure!(test.status().context("cannot run npm")?.success(), "the tests in VS Code have failed");
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    require_programs(&options.editors)?;
    let binaries = options.programs.binaries()?;
    for editor in &options.editors {
        let folder = tempfile::tempdir()?;
        let script = match editor {
            Editor::Neovim => &scripts::NEOVIM,
            Editor::Helix => &scripts::HELIX,
            Editor::Emacs => &scripts::EMACS,
            Editor::Vscode => {
                check_vscode(&binaries, folder.path(), options.screenshot.as_deref())?;
                continue;
            }
        };
        terminal::play(script, &binaries, folder.path(), &copy_project(folder.path())?)?;
    }
    Ok(())
}
