//! The make under test and its reference: finding them, and starting either under the name `make`.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The `--make` option of every command.
#[derive(clap::Args)]
pub struct UnderTest {
    /// The make under test [default: build and use target/release/make]
    #[arg(long, value_name = "PATH")]
    make: Option<PathBuf>,
}

impl UnderTest {
    pub fn path(&self) -> Result<PathBuf> {
        if let Some(make) = &self.make {
            return locate(make);
        }
        locate(&build("release", &["--bin", "make", "--bin", "makedepend"])?.join("make"))
    }

    /// The same, with `memake-remote` beside it.
    pub fn with_client(&self) -> Result<PathBuf> {
        self.make.is_none().then(|| build("release", &["--package", "memake-remote"])).transpose()?;
        self.path()
    }

    /// `make-lsp`. With `--make`, it is the one beside that.
    pub fn server(&self) -> Result<PathBuf> {
        match &self.make {
            Some(make) => locate(&locate(make)?.with_file_name("make-lsp")),
            None => locate(&build("release", &["--bin", "make-lsp"])?.join("make-lsp")),
        }
    }
}

pub fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

pub fn target_folder() -> Result<PathBuf> {
    Ok(env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| workspace().join("target").canonicalize(), std::path::absolute)?)
}

/// Builds the chosen binaries, and returns their folder.
pub fn build(profile: &str, choice: &[&str]) -> Result<PathBuf> {
    let (mut build, target) = (Command::new(cargo()), target_folder()?);
    build.args(["build", "--profile", profile]).args(choice).arg("--target-dir").arg(&target);
    ensure!(build.current_dir(workspace()).status().context("cannot run cargo")?.success(), "cannot build make");
    Ok(target.join(if profile == "dev" { "debug" } else { profile }))
}

pub fn cargo() -> OsString {
    env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

/// The absolute path of a program. A bare name is looked up in `PATH`, as a shell would.
pub fn locate(program: &Path) -> Result<PathBuf> {
    let found = if program.components().count() == 1 {
        env::split_paths(&search_path()).map(|folder| folder.join(program)).find(|path| path.is_file())
    } else {
        program.is_file().then(|| program.to_owned())
    };
    Ok(std::path::absolute(found.with_context(|| format!("cannot find the program {}", program.display()))?)?)
}

fn search_path() -> OsString {
    env::var_os("PATH").unwrap_or_default()
}

/// A command that inherits nothing from a make or a cargo above us, and whose messages are not translated.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        let from_above = ["MAKE", "MFLAGS", "GNUMAKEFLAGS", "CARGO"].iter().any(|prefix| text.starts_with(prefix));
        if from_above && text != "CARGO_HOME" {
            command.env_remove(&name);
        }
    }
    command.env("LC_ALL", "C");
    command
}

/// A make that is first in `PATH` as `make`, so that messages and `$(MAKE)` are the same for every make.
pub struct Installed {
    folder: tempfile::TempDir,
    search_path: OsString,
}

impl Installed {
    pub fn new(make: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        // CMake looks for `gmake` first, and would find the system's.
        for name in ["make", "gmake"] {
            std::os::unix::fs::symlink(locate(make)?, folder.path().join(name))?;
        }
        let inherited = search_path();
        let search_path = env::join_paths([folder.path().to_owned()].into_iter().chain(env::split_paths(&inherited)))?;
        Ok(Self { folder, search_path })
    }

    pub fn command(&self) -> Command {
        let mut command = isolated(self.folder.path().join("make"));
        std::os::unix::process::CommandExt::arg0(&mut command, "make").env("PATH", &self.search_path);
        command
    }

    /// The user's `PATH`, with this make in front.
    pub fn search_path(&self) -> &OsStr {
        &self.search_path
    }

    /// A `PATH` that holds this make and the system's own programs, and nothing of the user's.
    pub fn system_path(&self) -> OsString {
        let mut path = self.folder.path().as_os_str().to_owned();
        path.push(":/usr/bin:/bin");
        path
    }

    /// A shell command in which `make` means this make.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = isolated("sh");
        command.args(["-ec", script]).env("PATH", &self.search_path);
        command
    }
}

/// The major and minor number in the first line of a program's `--version`.
pub fn version(program: &Path) -> Result<(u32, u32)> {
    let mut command = isolated(program);
    command.arg("--version");
    let text = output_of(command)?;
    let parse = |word: &str| {
        let mut numbers = word.split('.').map(|number| number.parse().ok());
        Some((numbers.next()??, numbers.next()??))
    };
    text.split_whitespace().find_map(parse).with_context(|| format!("{} prints no version", program.display()))
}

/// Runs a command to its end and returns both of its output streams as one text. A failure quotes the last lines.
pub fn output_of(mut command: Command) -> Result<String> {
    let log = tempfile::NamedTempFile::new()?;
    let stream = || fs::File::options().append(true).open(&log);
    command.stdin(std::process::Stdio::null()).stdout(stream()?).stderr(stream()?);
    let program = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {program}"))?;
    let output = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
    let lines: Vec<_> = output.lines().collect();
    ensure!(status.success(), "{program} ended with {status}:\n{}", lines[lines.len().saturating_sub(30)..].join("\n"));
    Ok(output)
}
