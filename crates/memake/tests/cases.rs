//! Runs the scripts below `test-fixtures`, each in an empty folder and with the binaries under test first on `PATH`.
//!
//! A case, `cases/GROUP/NAME.sh`, must print what `NAME.out` holds, with its folder's path shown as `$WORK`. In the group
//! `gnu`, standard error must match `NAME.err` and the exit status `NAME.status`; without these, they are empty and 0.
//!
//! A check, `checks/GROUP/NAME.sh`, runs in bash after `checks/helpers.sh` and must end with status 0.
//!
//! Root runs the checks of the groups that trace commands again as an ordinary user.
//!
//! A script with a line `# Needs: PROGRAM...` is ignored on a machine that lacks one of them. An absolute path there is
//! any file, and `load` and `tracer` stand for features that make does not have on every system.
//!
//! `MEMAKE_BINARIES` names a folder of other binaries to test, and `MEMAKE_TOOLS` is the scripts' `PATH` after that.

use std::fs::{self, File};
use std::os::unix::fs::chown;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use libtest_mimic::{Arguments, Failed, Trial};

const TIME_LIMIT_SECONDS: &str = "120";
const NOBODY: u32 = 65534;
const TRACING: [&str; 2] = ["remember/", "cache/"];

static SYSTEM_PATH: LazyLock<String> =
    LazyLock::new(|| std::env::var("MEMAKE_TOOLS").unwrap_or_else(|_| "/usr/bin:/bin".into()));
static MAKE: LazyLock<PathBuf> = LazyLock::new(|| match std::env::var_os("MEMAKE_BINARIES") {
    Some(folder) => Path::new(&folder).join("make").canonicalize().expect("MEMAKE_BINARIES has no make"),
    None => env!("CARGO_BIN_EXE_make").into(),
});
static CAN_LOAD: LazyLock<bool> = LazyLock::new(|| !complains("--eval=load none.so", "linked statically"));
static CAN_TRACE: LazyLock<bool> = LazyLock::new(|| !complains("--audit", "only Linux on x86-64"));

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
    let (make, helpers) = (MAKE.as_path(), fixtures().join("checks/helpers.sh"));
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
        .env("PATH", format!("{}:{}", binaries.display(), *SYSTEM_PATH))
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
    // make passes the C library's words on, and these are musl's.
    let output = output.replace("Symbolic link loop", "Too many levels of symbolic links");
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

/// Only make's own word that its system lacks a feature keeps a script from running.
fn complains(option: &str, words: &str) -> bool {
    let mut make = Command::new(&*MAKE);
    let output = make.args([option, "--eval=all:;", "-f/dev/null"]).env_clear().output().expect("cannot run make");
    String::from_utf8_lossy(&output.stderr).contains(words)
}

fn is_there(need: &str) -> bool {
    let is_installed = || SYSTEM_PATH.split(':').any(|folder| Path::new(folder).join(need).exists());
    match need {
        "load" => *CAN_LOAD,
        "tracer" => *CAN_TRACE,
        program => MAKE.with_file_name(program).exists() || is_installed(),
    }
}

fn lacks_something(script: &Path) -> bool {
    let text = String::from_utf8_lossy(&fs::read(script).unwrap()).into_owned();
    let named = text.lines().filter_map(|line| line.strip_prefix("# Needs:")).flat_map(str::split_whitespace);
    let of_group = match group(script) {
        "load" => Some("load"),
        group => TRACING.contains(&format!("{group}/").as_str()).then_some("tracer"),
    };
    !named.chain(of_group).all(is_there)
}

fn trials(folder: &str, suffix: &str, test: fn(&Path) -> Result<(), Failed>) -> impl Iterator<Item = Trial> {
    scripts(&fixtures().join(folder)).into_iter().map(move |script| {
        let name = format!("{}/{}{suffix}", group(&script), script.file_stem().unwrap().display());
        let is_ignored = lacks_something(&script);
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
