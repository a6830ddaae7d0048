//! `cargo xtask compile-commands`: checks `--compile-commands` against a real build, and with `clangd --check`.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::makes::{Installed, UnderTest, isolated, locate, output_of};

const COMPILERS: [&str; 2] = ["cc", "gcc"];

#[derive(clap::Args)]
pub struct Options {
    /// A C project that is configured but not built. It is built in place
    tree: PathBuf,
    #[command(flatten)]
    make: UnderTest,
    /// How many of the files clangd checks, spread evenly
    #[arg(long, default_value_t = 10)]
    files: usize,
    /// Arguments for make
    #[arg(last = true)]
    arguments: Vec<String>,
}

/// The folder, then the arguments after the compiler's name.
type Commands = BTreeSet<Vec<String>>;

pub fn run(options: &Options) -> Result<()> {
    let tree = options.tree.canonicalize().with_context(|| format!("cannot find {}", options.tree.display()))?;
    let (installed, spies) = (Installed::new(&options.make.path()?)?, tempfile::tempdir()?);
    let make = |option: &str| {
        let mut command = installed.command();
        command.arg(option).args(&options.arguments).current_dir(&tree);
        command
    };
    let database = || -> Result<Vec<Value>> {
        output_of(make("--compile-commands"))?;
        Ok(serde_json::from_slice(&fs::read(tree.join("compile_commands.json"))?)?)
    };
    let before = database()?;
    let mut build = make("-j2");
    build.env("PATH", format!("{}:{}", spies.path().display(), installed.search_path().display()));
    let log = install_spies(spies.path())?;
    output_of(build)?;
    let (after, real) = (database()?, logged(&log)?);
    println!("The build ran {} distinct compilations", real.len());
    let differences = compare("Before it", &before, &real) + compare("After it", &after, &real);
    let rejected = check_with_clangd(&tree, &after, options.files)?;
    ensure!(differences + rejected == 0, "{differences} entries differ, and clangd rejects {rejected} files");
    Ok(())
}

/// Writes compilers that log each call to a file of its own, and returns the folder of those files.
fn install_spies(folder: &Path) -> Result<PathBuf> {
    let log = folder.join("log");
    fs::create_dir(&log)?;
    for name in COMPILERS {
        let [real, log] =
            [&locate(Path::new(name))?, &log].map(|path| shlex::try_quote(&path.to_string_lossy()).map(String::from));
        // The real compiler may be a cache, which must not find the spy again.
        let script = format!(
            "#!/bin/sh\nprintf '%s\\0' \"$(pwd -P)\" \"$@\" > \"$(mktemp -p {})\"\nPATH=${{PATH#*:}} exec {} \"$@\"\n",
            log?, real?
        );
        fs::write(folder.join(name), script)?;
        fs::set_permissions(folder.join(name), fs::Permissions::from_mode(0o755))?;
    }
    Ok(log)
}

fn logged(log: &Path) -> Result<Commands> {
    let mut commands = Commands::new();
    for entry in fs::read_dir(log)? {
        let words: Vec<String> = fs::read_to_string(entry?.path())?.split_terminator('\0').map(String::from).collect();
        let has_source = words.iter().any(|word| [".c", ".s", ".S"].iter().any(|ending| word.ends_with(ending)));
        if has_source && !words.iter().any(|word| word == "-E") {
            commands.insert(words);
        }
    }
    Ok(commands)
}

/// What is left of a command without what libtool changes: the order, the object's name and position independence.
fn before_libtool(command: &[String]) -> Vec<&str> {
    let is_kept = |place: &usize| command[place - 1] != "-o" && !matches!(command[*place].as_str(), "-fPIC" | "-DPIC");
    let mut words: Vec<&str> =
        (1..command.len()).filter(is_kept).chain([0]).map(|place| command[place].as_str()).collect();
    words.sort();
    words
}

/// Prints how the entries stand to the real commands, and returns how many on either side have no match.
fn compare(when: &str, entries: &[Value], real: &Commands) -> usize {
    let command = |entry: &Value| {
        let arguments = entry["arguments"].as_array().into_iter().flatten().skip(1);
        [&entry["directory"]].into_iter().chain(arguments).filter_map(Value::as_str).map(String::from).collect()
    };
    let ours: Commands = entries.iter().map(command).collect();
    let unmatched = |side: &str, these: &Commands, those: &Commands| {
        let others: BTreeSet<_> = those.iter().map(|command| before_libtool(command)).collect();
        let lone = these.iter().filter(|command| !others.contains(&before_libtool(command)));
        lone.inspect(|command| println!("  only {side}: {}", command.join(" "))).count()
    };
    let (extra, missing) = (unmatched("in the database", &ours, real), unmatched("in the build", real, &ours));
    let (all, same) = (ours.len(), ours.intersection(real).count());
    println!(
        "{when}: {all} entries, {same} identical, {} alike but for libtool, {extra} extra, {missing} missing",
        all - same - extra
    );
    extra + missing
}

fn check_with_clangd(tree: &Path, entries: &[Value], most: usize) -> Result<usize> {
    let files: Vec<&str> =
        entries.iter().filter_map(|entry| entry["file"].as_str()).filter(|it| it.ends_with(".c")).collect();
    let chosen: Vec<_> = files.iter().step_by(files.len().div_ceil(most.max(1)).max(1)).take(most).collect();
    let mut rejected = 0;
    for file in &chosen {
        let mut clangd = isolated("clangd");
        // Its trial of every refactoring at every token says nothing about the command.
        clangd.arg(format!("--check={file}")).arg("--check-lines=1-1").current_dir(tree);
        match output_of(clangd) {
            Ok(log) if log.contains("Compile command from CDB is") && !log.contains("inferred from") => continue,
            Ok(_) => println!("  clangd found no entry for {file}"),
            Err(error) => println!("  {file}: {error}"),
        }
        rejected += 1;
    }
    println!("clangd --check accepts {} of {} files", chosen.len() - rejected, chosen.len());
    Ok(rejected)
}
