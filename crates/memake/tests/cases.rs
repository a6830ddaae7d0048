//! Runs the scripts below `test-fixtures`, each in an empty folder and with the binaries under test first on `PATH`.
//!
//! A case, `cases/GROUP/NAME.sh`, must print what `NAME.out` holds, with its folder's path shown as `$WORK`. In the group
//! `gnu`, standard error must match `NAME.err` and the exit status `NAME.status`; without these, they are empty and 0.
//!
//! A check, `checks/GROUP/NAME.sh`, runs in bash after `checks/helpers.sh` and must end with status 0.
//!
//! Root runs the checks of the groups that trace commands again as an ordinary user.
//!
//! A script with a line `# Needs: PROGRAM...` is ignored on a machine that lacks one of them.

use std::fs::{self, File};
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

const TIME_LIMIT_SECONDS: &str = "120";
const NOBODY: u32 = 65534;
const TRACING: [&str; 2] = ["remember/", "cache/"];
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

/// Gives the scratch folder away, with copies of what the user may not reach.
fn hand_over(root: &Path, files: &[&Path]) -> std::io::Result<()> {
    files.iter().try_for_each(|file| fs::copy(file, root.join(file.file_name().unwrap())).map(drop))?;
    [root, &root.join("work"), &root.join("home")].iter().try_for_each(|it| chown(it, Some(NOBODY), Some(NOBODY)))
}

fn run(shell: &[&str], script: &Path, user: Option<u32>) -> Result<Outcome, Failed> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().canonicalize()?;
    let [work, home, output, errors] = ["work", "home", "stdout", "stderr"].map(|name| root.join(name));
    fs::create_dir(&work)?;
    fs::create_dir(&home)?;
    // Make+ reads this, and so not the machine's `/etc/make.conf`.
    fs::write(home.join("make.conf"), "")?;
    let (make, helpers) = (Path::new(env!("CARGO_BIN_EXE_make")), fixtures().join("checks/helpers.sh"));
    let mut command = Command::new("timeout");
    if let Some(user) = user {
        let client = Some(make.with_file_name("memake-remote"))
            .filter(|it| it.exists() && script.to_string_lossy().contains("server"));
        hand_over(&root, &[make, &helpers, script].into_iter().chain(client.as_deref()).collect::<Vec<_>>())?;
        command.uid(user).gid(user);
    }
    let reach = |file: &Path| if user.is_some() { root.join(file.file_name().unwrap()) } else { file.to_owned() };
    let binaries = reach(make).parent().unwrap().to_owned();
    let status = command
        .arg(TIME_LIMIT_SECONDS)
        .args(shell)
        .args(shell.contains(&"-c").then(|| reach(&helpers)))
        .arg(reach(script))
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
    let Outcome { output, errors, status } = run(&["/bin/sh"], script, None)?;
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

fn check(script: &Path, user: Option<u32>) -> Result<(), Failed> {
    let outcome = run(&["bash", "-c", r#"export HELPERS=$0; . "$HELPERS"; . "$1""#], script, user)?;
    if outcome.status == "0\n" { Ok(()) } else { Err(format!("{}{}", outcome.output, outcome.errors).into()) }
}

fn lacks_program(script: &Path) -> bool {
    let text = fs::read(script).unwrap();
    let is_installed = |program: &str| {
        let own = Path::new(env!("CARGO_BIN_EXE_make")).with_file_name(program);
        own.exists() || SYSTEM_PATH.split(':').any(|folder| Path::new(folder).join(program).exists())
    };
    let text = String::from_utf8_lossy(&text);
    !text.lines().filter_map(|line| line.strip_prefix("# Needs:")).flat_map(str::split_whitespace).all(is_installed)
}

fn trials(folder: &str, suffix: &str, test: fn(&Path) -> Result<(), Failed>) -> impl Iterator<Item = Trial> {
    scripts(&fixtures().join(folder)).into_iter().map(move |script| {
        let name = format!("{}/{}{suffix}", group(&script), script.file_stem().unwrap().display());
        let is_ignored = lacks_program(&script);
        Trial::test(name, move || test(&script)).with_ignored_flag(is_ignored)
    })
}

fn main() {
    let is_root = rustix::process::geteuid().is_root();
    let as_user = trials("checks", "-as-a-user", |script| check(script, Some(NOBODY)));
    let as_user = as_user.filter(|trial| is_root && TRACING.iter().any(|group| trial.name().starts_with(group)));
    let all = trials("cases", "", case).chain(trials("checks", "", |script| check(script, None))).chain(as_user);
    libtest_mimic::run(&Arguments::from_args(), all.collect()).exit();
}
