//! Runs the scripts below `test-fixtures`, each in an empty folder and with the binaries under test first on `PATH`.
//!
//! A case, `cases/GROUP/NAME.sh`, must print what `NAME.out` holds, with its folder's path shown as `$WORK`. In the group
//! `gnu`, standard error must match `NAME.err` and the exit status `NAME.status`; without these, they are empty and 0.
//!
//! A check, `checks/GROUP/NAME.sh`, runs in bash after `checks/helpers.sh` and must end with status 0.
//!
//! A script with a line `# Needs: PROGRAM...` is ignored on a machine that lacks one of them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

const TIME_LIMIT_SECONDS: &str = "120";
const SYSTEM_PATH: &str = "/usr/bin:/bin";

struct Outcome {
    output: String,
    errors: String,
    status: String,
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-fixtures").canonicalize().unwrap()
}

fn scripts(folder: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries(folder).flat_map(|group| entries(&group)).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "sh"));
    paths.sort();
    paths
}

fn group(script: &Path) -> &str {
    script.parent().and_then(Path::file_name).and_then(|name| name.to_str()).unwrap()
}

fn readable(bytes: &[u8]) -> String {
    bytes.escape_ascii().to_string().replace("\\n", "\n")
}

fn run(shell: &[&str], script: &Path) -> Result<Outcome, Failed> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().canonicalize()?;
    let [work, home, output, errors] = ["work", "home", "stdout", "stderr"].map(|name| root.join(name));
    fs::create_dir(&work)?;
    fs::create_dir(&home)?;
    // Make+ reads this, and so not the machine's `/etc/make.conf`.
    fs::write(home.join("make.conf"), "")?;
    let binaries = Path::new(env!("CARGO_BIN_EXE_make")).parent().unwrap();
    let status = Command::new("timeout")
        .arg(TIME_LIMIT_SECONDS)
        .args(shell)
        .arg(script)
        .current_dir(&work)
        .env_clear()
        .env("PATH", format!("{}:{SYSTEM_PATH}", binaries.display()))
        .env("HOME", &home)
        .envs([("LC_ALL", "C"), ("TZ", "UTC")])
        .envs(Some(group(script)).filter(|group| ["bsd", "plus"].contains(group)).map(|it| ("MAKE_DIALECT", it)))
        .stdin(Stdio::null())
        .stdout(File::create(&output)?)
        .stderr(File::create(&errors)?)
        .status()?;
    let text = |file| fs::read(file).map(|bytes| readable(&bytes).replace(work.to_str().unwrap(), "$WORK"));
    Ok(Outcome { output: text(output)?, errors: text(errors)?, status: format!("{}\n", status.code().unwrap_or(-1)) })
}

fn case(script: &Path) -> Result<(), Failed> {
    let Outcome { output, errors, status } = run(&["/bin/sh"], script)?;
    let golden = |extension| fs::read(script.with_extension(extension)).map(|bytes| readable(&bytes));
    let mut pairs = vec![("output", golden("out")?, &output)];
    if group(script) == "gnu" {
        pairs.push(("standard error", golden("err").unwrap_or_default(), &errors));
        pairs.push(("status", golden("status").unwrap_or_else(|_| "0\n".into()), &status));
    }
    match pairs.iter().find(|(_, expected, actual)| expected != *actual) {
        Some((what, expected, actual)) => {
            Err(format!("--- expected {what}\n{expected}--- actual\n{actual}--- standard error\n{errors}").into())
        }
        None => Ok(()),
    }
}

fn check(script: &Path) -> Result<(), Failed> {
    let helpers = fixtures().join("checks/helpers.sh");
    let outcome =
        run(&["bash", "-c", r#"export HELPERS=$0; . "$HELPERS"; . "$1""#, helpers.to_str().unwrap()], script)?;
    if outcome.status == "0\n" { Ok(()) } else { Err(format!("{}{}", outcome.output, outcome.errors).into()) }
}

fn lacks_program(script: &Path) -> bool {
    let text = fs::read(script).unwrap();
    let is_installed = |program: &str| SYSTEM_PATH.split(':').any(|folder| Path::new(folder).join(program).exists());
    let text = String::from_utf8_lossy(&text);
    !text.lines().filter_map(|line| line.strip_prefix("# Needs:")).flat_map(str::split_whitespace).all(is_installed)
}

fn trials(folder: &str, test: fn(&Path) -> Result<(), Failed>) -> impl Iterator<Item = Trial> {
    scripts(&fixtures().join(folder)).into_iter().map(move |script| {
        let name = format!("{}/{}", group(&script), script.file_stem().unwrap().display());
        let is_ignored = lacks_program(&script);
        Trial::test(name, move || test(&script)).with_ignored_flag(is_ignored)
    })
}

fn main() {
    let all = trials("cases", case).chain(trials("checks", check));
    libtest_mimic::run(&Arguments::from_args(), all.collect()).exit();
}
