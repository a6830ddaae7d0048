//! `cargo xtask layout`: lists the functions that short runs of make need, for `crates/memake/build.rs`.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::makes::{self, UnderTest};
use crate::tree;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    make: UnderTest,
}

const LIST: &str = "crates/memake/hot-functions.txt";

/// Kinds of run, each with the arguments for `test-fixtures/layout.mk`. A kind lists only what is new, so the plainest
/// runs need only the start of the list.
const RUNS: [(&str, &[&str]); 3] =
    [("Nothing to do", &["-C", "."]), ("Variables and functions", &["-rR", "MACROS=1"]), ("Jobs", &["-j2", "jobs"])];

/// A name without its hash matches every instance of a generic function. With more than these, the hash stays.
const MOST_INSTANCES: usize = 3;

pub fn run(options: &Options) -> Result<()> {
    let (make, scratch) = (options.make.path()?, tempfile::tempdir()?);
    write_project(scratch.path())?;
    let patterns = patterns(&make)?;
    let (mut list, mut listed) = (String::from("# Written by `cargo xtask layout`.\n"), BTreeSet::new());
    for (kind, arguments) in RUNS {
        let called = functions_called(&make, arguments, scratch.path())?;
        let found: BTreeSet<&str> =
            called.iter().filter_map(|name| patterns.get(name)).flatten().map(String::as_str).collect();
        ensure!(!found.is_empty(), "{} has no symbols", make.display());
        list += &format!("# {kind}\n");
        list.extend(found.into_iter().filter(|pattern| listed.insert(*pattern)).flat_map(|pattern| [pattern, "\n"]));
    }
    println!("{} functions in {LIST}", listed.len());
    Ok(fs::write(makes::workspace().join(LIST), list)?)
}

/// A small library that is up to date.
fn write_project(folder: &Path) -> Result<()> {
    fs::copy(makes::workspace().join("test-fixtures/layout.mk"), folder.join("Makefile"))?;
    let write = |name: String, text: &str, second| tree::write(&folder.join(name), text, tree::at_second(second));
    for stem in 'a'..='l' {
        write(format!("{stem}.c"), "", 1)?;
        write(format!("{stem}.d"), &format!("{stem}.o: \\\n {stem}.c\n"), 2)?;
        write(format!("{stem}.o"), "", 2)?;
    }
    write("library".into(), "", 3)
}

/// The symbol with a wildcard in place of its hash, which changes with the compiler and the dependencies.
fn without_hash(symbol: &str) -> Option<String> {
    let (name, hash) = symbol.rsplit_once("17h")?;
    hash.get(..16)?.bytes().all(|byte| byte.is_ascii_hexdigit()).then(|| format!("{name}17h*"))
}

/// For each symbol of the program, how the list names its function. Identical functions are merged, and the section
/// may be called after any of them.
fn patterns(make: &Path) -> Result<HashMap<String, Vec<String>>> {
    let mut nm = makes::isolated("nm");
    nm.arg("--defined-only").arg(make);
    let table = makes::output_of(nm)?;
    let symbols: Vec<_> = table.lines().filter_map(|line| line.split_once(' ').zip(line.rsplit_once(' '))).collect();
    let (mut instances, mut by_address) = (HashMap::<_, usize>::new(), HashMap::<_, Vec<String>>::new());
    symbols.iter().for_each(|(_, (_, symbol))| *instances.entry(without_hash(symbol)).or_default() += 1);
    for ((address, _), (_, symbol)) in &symbols {
        let general = without_hash(symbol).filter(|_| instances[&without_hash(symbol)] <= MOST_INSTANCES);
        by_address.entry(address).or_default().push(general.unwrap_or_else(|| symbol.to_string()));
    }
    Ok(symbols.iter().map(|((address, _), (_, symbol))| (symbol.to_string(), by_address[address].clone())).collect())
}

fn functions_called(make: &Path, arguments: &[&str], folder: &Path) -> Result<BTreeSet<String>> {
    let reports = tempfile::tempdir()?;
    let mut valgrind = makes::isolated("valgrind");
    valgrind.args(["--tool=callgrind", "--demangle=no", "--compress-strings=no", "--separate-recs=1"]);
    valgrind.args(["--show-below-main=yes", "--trace-children=yes"]);
    valgrind.arg(format!("--callgrind-out-file={}/%p", reports.path().display()));
    valgrind.arg(make).args(arguments).current_dir(folder);
    makes::output_of(valgrind).context("cannot trace make")?;
    let mut called = BTreeSet::new();
    for report in fs::read_dir(&reports)? {
        let text = fs::read_to_string(report?.path())?;
        called.extend(text.lines().filter_map(|line| line.strip_prefix("fn=")).map(str::to_owned));
    }
    Ok(called)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_hash_becomes_a_wildcard() {
        assert_eq!(without_hash("_ZN4eval4read17h0123456789abcdefE").unwrap(), "_ZN4eval4read17h*");
        assert_eq!(without_hash("_RNvCs1_3std17has_seventeen_bytes"), None);
        assert_eq!(without_hash("main"), None);
    }
}
