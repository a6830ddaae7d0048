//! Runs every `test-fixtures/cases/GROUP/NAME.sh` in an empty folder and compares its output with `NAME.out`.
//!
//! The binaries under test come first on `PATH`, and the folder's own path is shown as `$WORK`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

const TIME_LIMIT_SECONDS: &str = "120";

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn check(script: &Path) -> Result<(), Failed> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().canonicalize()?;
    let (work, home, log) = (root.join("work"), root.join("home"), root.join("stdout"));
    fs::create_dir(&work)?;
    fs::create_dir(&home)?;
    let binaries = Path::new(env!("CARGO_BIN_EXE_make")).parent().unwrap();
    let errors = Command::new("timeout")
        .args([TIME_LIMIT_SECONDS, "/bin/sh"])
        .arg(script)
        .current_dir(&work)
        .env_clear()
        .env("PATH", format!("{}:/usr/bin:/bin", binaries.display()))
        .env("HOME", &home)
        .envs([("LC_ALL", "C"), ("TZ", "UTC")])
        .envs(
            script
                .parent()
                .and_then(Path::file_name)
                .filter(|group| *group == "bsd" || *group == "plus")
                .map(|it| ("MAKE_DIALECT", it)),
        )
        .stdin(Stdio::null())
        .stdout(File::create(&log)?)
        .output()?
        .stderr;
    let readable = |bytes: Vec<u8>| bytes.escape_ascii().to_string().replace("\\n", "\n");
    let actual = readable(fs::read(&log)?).replace(work.to_str().unwrap(), "$WORK");
    let expected = readable(fs::read(script.with_extension("out"))?);
    if actual == expected {
        return Ok(());
    }
    Err(format!("--- expected\n{expected}--- actual\n{actual}--- standard error\n{}", readable(errors)).into())
}

fn main() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-fixtures/cases").canonicalize().unwrap();
    let trials = entries(&cases)
        .iter()
        .flat_map(|group| entries(group))
        .filter(|path| path.extension().is_some_and(|extension| extension == "sh"))
        .map(|script| {
            let name = script.strip_prefix(&cases).unwrap().with_extension("");
            Trial::test(name.display().to_string(), move || check(&script))
        })
        .collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
